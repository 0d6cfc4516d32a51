"""The benchmarks' tables in the manual."""

import pytest

from benchmarks.figures import Figure, medians, write_table


def test_a_table_of_medians_replaces_the_last_and_marks_a_miss(tmp_path):
    page = tmp_path / "figures.md"
    page.write_text("Before\n<!-- quick -->\nold\n<!-- end -->\nAfter\n<!-- slow -->\nkept\n<!-- end -->\n")
    runs = [[Figure("delay", delay, "ms", most=16), Figure("aside", 1, detail=True)] for delay in (90, 12, 17.26)]
    write_table("quick", medians(runs), len(runs), page)
    text = page.read_text()
    assert "| Delay | **17.3 ms** | at most 16 ms |" in text
    assert "Median of 3 runs" in text
    assert "old" not in text
    assert "Aside" not in text
    assert text.endswith("After\n<!-- slow -->\nkept\n<!-- end -->\n")
    with pytest.raises(ValueError, match="<!-- other -->"):
        write_table("other", runs[0], 1, page)
