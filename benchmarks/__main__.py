"""`./run bench`: measures accuracy, size and speed. docs/figures.md gives the method and the results."""

import importlib
import os
import tempfile
import warnings
from pathlib import Path

import click

#: These are seeded, and give the same in every run.
SEEDED = (
    "following",
    "faults",
    "lite",
    "lessons",
    "words",
    "moves",
    "accuracy",
    "tutorials",
    "groups",
    "cuts",
    "lining",
    "archive",
    "sensors",
)
#: These time something, so their figures are medians over several runs.
TIMED = (
    "search",
    "beats",
    "reading",
    "stepping",
    "starting",
    "serving",
    "overload",
    "cluster",
    "listing",
    "growth",
    "hud",
    "webcam",
    "video",
)
#: These run only when they are named, and once, since each takes up to ten minutes.
LONG = ("long_video", "long_tutorial")

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*SEEDED, *TIMED, *LONG]))
@click.option("--recordings", type=FOLDER, envvar="COACH_RECORDINGS", help="The folder of real recordings.")
@click.option("--pair", nargs=2, type=FILE, help="Two people dancing the same dance in time, for `accuracy`.")
@click.option("--dance", "dances", multiple=True, type=FILE, help="A dance for `archive` and `reading`; repeatable.")
@click.option("--clips", type=FILE, help="For `search`: a CSV with columns file, class and subject, beside its clips.")
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True, help="Of each benchmark that is timed.")
@click.option("--write", is_flag=True, help="Put the results in docs/figures.md.")
def main(
    names: tuple[str, ...],
    recordings: Path | None,
    pair: tuple[Path, Path] | None,
    dances: tuple[Path, ...],
    clips: Path | None,
    runs: int,
    write: bool,
) -> None:
    """Run the named benchmarks, or all. Without files they use the demo dance and simulated students."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `coach` does; it must precede NumPy's import
    warnings.simplefilter("ignore", UserWarning)  # what the readers assumed about each file
    from benchmarks import figures
    from benchmarks.bench import Bench

    if recordings:
        pair = pair or (recordings / "unison/aachan.bvh", recordings / "unison/nocchi.bvh")
        dances = dances or (*pair, recordings / "cmu/salsa_01.bvh")
        clips = clips or recordings / "cmu/labels.csv"
    missed = []
    for name in names or (*SEEDED, *TIMED):
        results = []
        for _ in range(runs if name in TIMED else 1):
            click.secho(f"\n{name}", bold=True)
            figures.SHOWN.clear()
            with tempfile.TemporaryDirectory() as folder:
                os.environ["COACH_CACHE"] = tempfile.mkdtemp(dir=folder)  # so that none finds another's dances built
                importlib.import_module(f"benchmarks.{name}").run(Bench(Path(folder), pair, dances, clips, recordings))
            results.append(list(figures.SHOWN))
        found = figures.medians(results)
        if len(results) > 1:
            click.secho(f"\n{name}: medians", bold=True)
            click.echo("\n".join(map(str, found)))
        if write and found:
            figures.write_table(name, found, len(results))
        missed += [figure.what for figure in found if not figure.met]
    if missed:
        raise click.ClickException(f"missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
