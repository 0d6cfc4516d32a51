"""A benchmark's figures: printed as they come, and written as a table into docs/figures.md."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

PAGE = Path(__file__).parents[1] / "docs" / "figures.md"


class Figure(NamedTuple):
    """One measurement, and its target if it has one."""

    what: str
    value: float
    unit: str = ""
    least: float | None = None
    most: float | None = None
    #: How many cases it is of, and its interval.
    note: str = ""
    #: It is printed, but the manual leaves it out unless it misses its target.
    detail: bool = False

    @property
    def met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (self.most is None or self.value <= self.most)

    @property
    def target(self) -> str:
        if self.least is not None:
            return f"at least {_with_unit(self.least, self.unit)}"
        return "" if self.most is None else f"at most {_with_unit(self.most, self.unit)}"

    def __str__(self) -> str:
        verdict = self.target and f"{self.target}: {'met' if self.met else 'MISSED'}"
        return f"  {self.what:<72}{self.value:>10.2f} {self.unit:<4} {self.note:<24} {verdict}".rstrip()


#: The figures of the run that is going on.
SHOWN: list[Figure] = []


def show(
    what: str,
    value: float,
    unit: str = "",
    *,
    least: float | None = None,
    most: float | None = None,
    note: str = "",
    detail: bool = False,
) -> None:
    """Print a figure and keep it. `what` is the same in every run, and differs from the benchmark's other figures'."""
    assert all(figure.what != what for figure in SHOWN), what
    SHOWN.append(Figure(what, float(value), unit, least, most, note, detail))
    print(SHOWN[-1], flush=True)


def show_share(
    what: str,
    by_dance: Mapping[str, Sequence[float]],
    *,
    least: float | None = None,
    most: float | None = None,
    detail: bool = False,
) -> None:
    """Show a mean in percent, with its count and a 90% interval. That comes from drawing whole dances at random."""
    sums, counts = np.array([(sum(values), len(values)) for values in by_dance.values()]).T
    drawn = np.random.default_rng(0).integers(len(sums), size=(2000, len(sums)))
    low, high = 100 * np.percentile(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1), [5, 95])
    note = f"of {counts.sum():.0f}" + (f"; {low:.0f} to {high:.0f}" if round(high) > round(low) else "")
    show(what, 100 * sums.sum() / counts.sum(), "%", least=least, most=most, note=note, detail=detail)


def medians(runs: Sequence[Sequence[Figure]]) -> list[Figure]:
    """Each figure of the first run, with its median over all the runs."""
    values = [{figure.what: figure.value for figure in run} for run in runs]
    return [figure._replace(value=median(run[figure.what] for run in values)) for figure in runs[0]]


def write_table(name: str, figures: Sequence[Figure], runs: int, page: Path = PAGE) -> None:
    """Replace what stands between the page's `<!-- name -->` and the next `<!-- end -->`."""
    rows = [[f"`{name}`", f"Median of {runs} runs" if runs > 1 else "Result", "Target"], ["---"] * 3]
    for figure in figures:
        if not (figure.detail and figure.met):
            result = _with_unit(figure.value, figure.unit)
            result = (result if figure.met else f"**{result}**") + (figure.note and f" ({figure.note})")
            rows.append([figure.what[0].upper() + figure.what[1:], result, figure.target])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    place = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, found = place.subn(lambda marks: f"{marks[1]}{table}\n{marks[2]}", page.read_text("utf-8"))
    if found != 1:
        raise ValueError(f"{page} needs one place for the table: <!-- {name} -->, and after it <!-- end -->")
    page.write_text(text, "utf-8")


def _with_unit(value: float, unit: str) -> str:
    places = 0 if abs(value) >= 100 else 1 if abs(value) >= 5 or (unit == "%" and value >= 0.1) else 2
    number = f"{round(value, places):,g}"
    return number + unit if unit in ("%", "×", "") else f"{number} {unit}"
