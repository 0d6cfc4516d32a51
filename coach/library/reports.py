"""The report that a take was given, which stays its own whatever a later method would say."""

from pathlib import Path
from typing import get_args

import msgspec
from msgspec.structs import replace

from coach.library.folder import replacing
from coach.messages import Cue, Fault, FaultKind, Feedback, Report, encode

VERSION = 1


class _Kept(msgspec.Struct):
    version: int
    report: Report


def report_path(journal: Path) -> Path:
    """Where the report of the take in `journal` is kept."""
    return journal.with_suffix(".report")


def encode_report(report: Report) -> bytes:
    """As it is kept."""
    return encode(_Kept(VERSION, report))


def write_report(journal: Path, report: Report) -> None:
    """Keep a take's report, unless it has one that a newer coach wrote."""
    if read_report(journal) is None and _version(journal) <= VERSION:
        with replacing(report_path(journal)) as scratch:
            scratch.write_bytes(encode_report(report))


def read_report(journal: Path) -> Report | None:
    """A take's report; None if it has none that can be read."""
    try:
        kept = msgspec.json.decode(report_path(journal).read_bytes(), type=_Kept)
    except (OSError, ValueError):
        return None
    return kept.report if kept.version == VERSION else None


def _version(journal: Path) -> int:
    try:
        return int(msgspec.json.decode(report_path(journal).read_bytes())["version"])
    except (OSError, ValueError, LookupError, TypeError):
        return 0


def as_given(feedback: Feedback, report: Report) -> Feedback:
    """Today's `feedback` on a frame, with the fault that an earlier method's `report` found in place of its own."""
    time = feedback.t
    fault = next((fault for fault in report.faults if time is not None and fault.start <= time <= fault.end), None)
    return replace(telling_of(feedback, fault), score=None)


def telling_of(feedback: Feedback, fault: Fault | None) -> Feedback:
    """`feedback` that tells of this fault, or of none, whatever it told of before. A notice stays."""
    notice = feedback.cue if feedback.cue and feedback.cue.kind not in get_args(FaultKind) else None
    cue = Cue(fault.cue, fault.kind, fault.limb, part=fault.part, saying=fault.saying) if fault else notice
    return replace(feedback, fault=fault, cue=cue, arrow=None)
