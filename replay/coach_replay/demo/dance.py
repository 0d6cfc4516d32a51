"""Harbour Lights: the demo's dance, written for this project as key poses.

Eight phrases of eight counts. The opening phrase comes back third, and the fifth has a full turn.
"""

from coach.messages import Beat, Phrase
from coach.motion.motion import Motion
from coach_replay.demo.puppet import Arm, Key, Vector, animate

ID = "harbour-lights"
NAME = "Harbour Lights"
BPM = 120.0
PHRASE_SECONDS = 8 * 60 / BPM

DOWN: Arm = ((0.2, -1, 0), (0.15, -1, 0.2))
LOW: Arm = ((0.7, -0.7, 0.1), (0.75, -0.6, 0.25))
SIDE: Arm = ((1, -0.05, 0.1), (1, 0.05, 0.2))
HIGH: Arm = ((0.65, 0.75, 0.1), (0.55, 0.85, 0.1))
CROWN: Arm = ((0.45, 0.9, 0.15), (-0.45, 0.85, 0.15))
OVER: Arm = ((0.15, 1, 0.1), (-0.7, 0.7, 0))
FRONT: Arm = ((0.15, 0, 1), (0.05, 0.1, 1))
ROUND: Arm = ((0.55, -0.35, 0.75), (-0.65, 0.05, 0.75))
HEART: Arm = ((0.55, -0.75, 0.35), (-0.75, 0.55, 0.35))
WAIST: Arm = ((0.75, -0.6, -0.25), (-0.55, -0.75, 0.35))
ACROSS: Arm = ((-0.3, -0.25, 0.9), (-0.85, 0, 0.5))
FLAG: Arm = ((1, 0, 0.1), (0.05, 1, 0.1))
HANG: Arm = ((1, 0, 0), (0.1, -0.9, 0.45))
BOW: Arm = ((0.95, 0.1, -0.25), (-0.75, 0.1, 0.65))
BACK: Arm = ((0.35, -0.75, -0.55), (0.35, -0.6, -0.7))
VISOR: Arm = ((0.75, 0.3, 0.55), (-0.85, 0.5, 0.1))


def _at(x: float, z: float = 0, lift: float = 0) -> Vector:
    return (x, lift, z)


# At home the left foot stands on the origin, which the turn goes round.
L, R = _at(0), _at(-0.24)

SUNRISE = [
    Key(1, LOW, LOW, L, R, sink=0.14),
    Key(1, SIDE, LOW, _at(0.36), R, weight=0.7, lean=(8, 0)),
    Key(2, HIGH, SIDE, _at(0.36), R, weight=0.8, sink=0.1, lean=(16, 0)),
    Key(1, SIDE, HIGH, L, R, weight=0.3, lean=(-8, 0)),
    Key(1, CROWN, CROWN, L, R),
    Key(1, SIDE, SIDE, L, R, sink=0.16),
    Key(1, DOWN, DOWN, L, R),
]
ROWING = [
    Key(1, FRONT, FRONT, L, _at(-0.24, 0.4), weight=0.3, sink=0.1, lean=(0, 16)),
    Key(1, WAIST, WAIST, L, _at(-0.24, 0.4), weight=0.85, sink=0.1, lean=(0, -8)),
    Key(1, ACROSS, SIDE, L, _at(-0.62), weight=0.25, sink=0.14, lean=(-10, 6), twist=-28),
    Key(1, SIDE, ACROSS, L, _at(-0.62), weight=0.8, sink=0.14, lean=(10, 6), twist=28),
    Key(2, BOW, HIGH, L, _at(-0.62), weight=0.2, sink=0.1, lean=(-12, 0)),
    Key(1, HEART, HEART, L, R, sink=0.1),
    Key(1, DOWN, DOWN, L, R),
]
SIGNALS = [
    Key(1, HANG, LOW, L, R, weight=0.9),
    Key(1, FLAG, HANG, L, _at(-0.2, 0.2, 0.36), weight=0.9),
    Key(1, SIDE, FLAG, L, R, weight=0.1, sink=0.1),
    Key(1, HANG, HIGH, _at(0.05, 0.2, 0.36), R, weight=0.1),
    Key(1, FLAG, FLAG, _at(0.3), R, sink=0.2),
    Key(1, HIGH, WAIST, _at(0.3), R, weight=0.75, lean=(10, 0)),
    Key(1, FRONT, BACK, L, R, twist=-20),
    Key(1, LOW, LOW, L, R),
]
LIGHTHOUSE = [
    Key(1, ROUND, SIDE, L, _at(-0.3, -0.3), weight=0.7, sink=0.15, twist=-20),
    Key(1, SIDE, ROUND, L, _at(-0.14, 0, 0.3), weight=0.95),
    Key(4, CROWN, CROWN, L, _at(-0.14, 0, 0.38), weight=0.95, facing=360),
    Key(1, HIGH, HIGH, L, _at(-0.5), sink=0.13, facing=360),
    Key(1, SIDE, LOW, L, R, facing=360),
]
SWELL = [
    Key(2, WAIST, OVER, _at(0.34), R, weight=0.35, sink=0.08, lean=(22, 0), facing=360),
    Key(1, LOW, ROUND, _at(0.34), R, sink=0.24, lean=(0, 24), facing=360),
    Key(1, SIDE, WAIST, _at(0.34), R, weight=0.6, sink=0.1, facing=360),
    Key(2, OVER, LOW, _at(0.34), R, weight=0.7, sink=0.08, lean=(-22, 0), facing=360),
    Key(1, ROUND, ROUND, L, R, sink=0.12, facing=360),
    Key(1, BACK, BACK, L, R, lean=(0, 8), facing=360),
]
LOOKOUT = [
    Key(1, VISOR, BACK, _at(0.1, 0.38), R, weight=0.75, sink=0.12, lean=(4, 16), twist=20, facing=360),
    Key(1, SIDE, FRONT, _at(0.1, 0.38), R, weight=0.2, facing=360),
    Key(1, WAIST, VISOR, L, R, weight=0.9, twist=-25, facing=360),
    Key(1, HIGH, SIDE, L, _at(-0.66, 0, 0.22), weight=0.95, lean=(14, 0), facing=360),
    Key(1, HEART, LOW, L, R, weight=0.1, sink=0.12, facing=360),
    Key(1, SIDE, HIGH, _at(0.42, 0, 0.22), R, weight=0.05, lean=(-14, 0), facing=360),
    Key(2, FRONT, HEART, L, R, sink=0.08, twist=-15, facing=360),
]
HOMECOMING = [
    Key(2, SIDE, SIDE, L, _at(-0.1, -0.34), weight=0.8, sink=0.06, facing=360),
    Key(2, BACK, HEART, L, _at(-0.1, -0.34), weight=0.7, sink=0.24, lean=(0, 32), facing=360),
    Key(1, LOW, FRONT, L, R, facing=360),
    Key(2, HIGH, HIGH, L, R, lean=(0, -6), facing=360),
    Key(1, CROWN, SIDE, L, _at(-0.5, 0.1), weight=0.85, lean=(6, 0), facing=360),
]

ORDER = [
    ("Sunrise", SUNRISE),
    ("Rowing", ROWING),
    ("Sunrise", SUNRISE),
    ("Signals", SIGNALS),
    ("Lighthouse", LIGHTHOUSE),
    ("Swell", SWELL),
    ("Lookout", LOOKOUT),
    ("Homecoming", HOMECOMING),
]
KEYS = [Key(0, DOWN, DOWN, L, R), *(key for _, keys in ORDER for key in keys)]
PHRASES = tuple(Phrase(name, n * PHRASE_SECONDS, (n + 1) * PHRASE_SECONDS) for n, (name, _) in enumerate(ORDER))
BEAT = Beat(BPM, 0.0)


def demo_dance(rate: float = 30.0) -> Motion:
    """The teacher's performance."""
    return animate(KEYS, bpm=BPM, rate=rate)
