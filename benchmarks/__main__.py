"""`./run bench`: measures accuracy, size and speed. docs/figures.md gives the method and the results."""

import importlib
import os
import tempfile
import warnings
from pathlib import Path

import click

NAMES = (
    "people",
    "accuracy",
    "archive",
    "search",
    "sensors",
    "reading",
    "stepping",
    "starting",
    "serving",
    "overload",
    "cluster",
    "hud",
    "webcam",
    "video",
    "groups",
    "cuts",
    "beats",
)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*NAMES, "long_video"]))
@click.option("--pair", nargs=2, type=FILE, help="Two people dancing the same dance in time, for `accuracy`.")
@click.option("--dance", "dances", multiple=True, type=FILE, help="A dance for `archive` and `sensors`; repeatable.")
@click.option("--clips", type=FILE, help="For `search`: a CSV with columns file, class and subject, beside its clips.")
@click.option("--recordings", type=FOLDER, envvar="COACH_RECORDINGS", help="The folder of real recordings.")
@click.option("--release", type=FILE, help="For `video`: the `coach` command of release 1.0.0, to compare with.")
def main(
    names: tuple[str, ...],
    pair: tuple[Path, Path] | None,
    dances: tuple[Path, ...],
    clips: Path | None,
    recordings: Path | None,
    release: Path | None,
) -> None:
    """Run the named benchmarks, or all. Without files they use the demo dance and simulated students."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `coach` does; it must precede NumPy's import
    warnings.simplefilter("ignore", UserWarning)  # what the readers assumed about each file
    from benchmarks.bench import Bench

    with tempfile.TemporaryDirectory() as folder:
        for name in names or NAMES:
            os.environ["COACH_CACHE"] = tempfile.mkdtemp(dir=folder)  # so that none finds another's dances built
            click.secho(f"\n{name}", bold=True)
            importlib.import_module(f"benchmarks.{name}").run(
                Bench(Path(folder), pair, dances, clips, recordings, release)
            )


main()
