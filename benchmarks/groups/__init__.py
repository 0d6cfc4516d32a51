"""Groups: following one person among several and everyone at once, and judging them together."""

from benchmarks.bench import Bench
from benchmarks.groups import classes, copies, one_of_many


def run(bench: Bench) -> None:
    one_of_many.run(bench)
    classes.run(bench)
    copies.run(bench)
