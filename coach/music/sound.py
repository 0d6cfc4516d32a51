"""A file's sound, and the onsets in it."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from coach.media_files import opened, origin_of

Samples = NDArray[np.float32]

#: Samples a second, and spectra a second.
SAMPLE_RATE, SPECTRUM_RATE = 16_000, 100
#: Seconds of a file that are read.
LONGEST = 35 * 60
#: Seconds. A file's timestamps are obeyed where they leap by more, as they do after dropped sound.
LEAP = 0.03


def read_sound(path: Path, rate: int = SAMPLE_RATE) -> Samples | None:
    """One channel from the file's time 0; None if it has no sound. A damaged file is read as far as it goes."""
    import av

    pieces: list[Samples] = []
    with opened(path) as container, suppress(av.FFmpegError, ValueError):
        stream = next((stream for stream in container.streams.audio if stream.codec_context), None)
        resampler, origin, expected = av.AudioResampler("flt", "mono", rate), origin_of(container), 0.0
        for packet in container.demux(stream) if stream else ():
            with suppress(av.InvalidDataError):
                for frame in packet.decode():
                    assert isinstance(frame, av.AudioFrame)
                    late = 0.0 if frame.time is None else min(frame.time - origin, LONGEST) - expected
                    if late > (LEAP if pieces else 0):
                        pieces.append(np.zeros(round(late * rate), np.float32))
                        expected += late
                    expected, frame.pts = expected + frame.samples / frame.sample_rate, None
                    pieces += [part.to_ndarray()[0].astype(np.float32) for part in resampler.resample(frame)]
            if expected > LONGEST:
                break
    sound = np.nan_to_num(np.concatenate(pieces, dtype=np.float32), posinf=0, neginf=0) if pieces else None
    return sound if sound is not None and len(sound) > rate and sound.any() else None


def band_filters(window: int, edges: NDArray[np.float64]) -> Samples:
    """(bins, bands) triangles between neighbouring `edges`, in hertz. Each sums to 1."""
    hertz = np.fft.rfftfreq(window, 1 / SAMPLE_RATE)
    filters = np.array([np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(len(edges) - 2)]).T
    filters = filters[:, filters.sum(axis=0) > 0]
    return np.asarray(filters / filters.sum(axis=0), np.float32)


def spectra(sound: Samples, window: int, filters: Samples) -> Samples:
    """(spectra, bands) magnitudes, each of a `window` of samples that is centred on its time."""
    from scipy.fft import rfft

    frames = sliding_window_view(np.pad(sound, window // 2), window)[:: SAMPLE_RATE // SPECTRUM_RATE]
    taper = np.hanning(window).astype(np.float32)
    parts = [np.abs(rfft(frames[at : at + 2048] * taper)) @ filters for at in range(0, len(frames), 2048)]
    return np.concatenate(parts, dtype=np.float32)


def onsets(magnitudes: Samples, lag: int = 2) -> Samples:
    """(spectra, bands) how much louder each band has just become, whatever the volume and tone of the recording."""
    levels = np.log1p(magnitudes / (0.3 * magnitudes.mean(axis=0) + 1e-3 * magnitudes.mean() + 1e-12))
    rises = np.zeros_like(levels)
    rises[lag // 2 : len(levels) - (lag + 1) // 2] = np.maximum(levels[lag:] - levels[:-lag], 0)
    return np.asarray(rises, np.float32)
