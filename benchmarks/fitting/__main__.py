"""`./run fit FOLDER`: trains the judge on the recordings in FOLDER, in under half an hour on two cores."""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.fitting.camera import measure_errors
from benchmarks.fitting.gathering import gather
from benchmarks.fitting.training import train
from benchmarks.judging import BLIND_WEIGHTS_FILE
from coach.practice.diagnosis.network import WEIGHTS_FILE

CHOREOGRAPHIES, ROUNDS = 6000, 7500


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run fit", description=__doc__)
    parser.add_argument("folder", type=Path, help="the real recordings: steps/, cmu/, camera/ and people/")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--without-eigenspaces", action="store_true", help="train the benchmark's copy instead")
    asked = parser.parse_args()
    if not (asked.folder / "steps/pairs.csv").exists():
        parser.error(f"{asked.folder} has no steps/pairs.csv")
    began = time.monotonic()
    with np.printoptions(precision=3, suppress=True):
        print(measure_errors(asked.folder), flush=True)
    data = gather(asked.folder, CHOREOGRAPHIES, asked.seed)
    print(f"{len(data.age):,} looks after {time.monotonic() - began:.0f} s", flush=True)
    path = BLIND_WEIGHTS_FILE if asked.without_eigenspaces else WEIGHTS_FILE
    np.savez(path, allow_pickle=False, **train(data, ROUNDS, asked.seed, eigenspaces=not asked.without_eigenspaces))
    print(f"Wrote {path} after {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()
