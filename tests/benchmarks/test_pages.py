"""The pages have a place for each benchmark, and a run rewrites its own alone."""

import shutil

import pytest

from tests.benchmarks import BENCHMARKS, pages


@pytest.mark.parametrize("section", BENCHMARKS)
def test_a_run_rewrites_its_own_tables_and_figures(tmp_path, section):
    (tmp_path / pages.MANUAL).parent.mkdir(parents=True)
    for name in (pages.MANUAL, pages.README):
        shutil.copy(pages.ROOT / name, tmp_path / name)
    before = (tmp_path / pages.MANUAL).read_text("utf-8")
    new = {"short text": ["1.5x", "1x (a)"]}
    pages.publish(section, "| the \\1 table |", new, tmp_path)
    manual, readme = ((tmp_path / name).read_text("utf-8") for name in (pages.MANUAL, pages.README))
    assert f"<!-- bench {section} -->\n\n| the \\1 table |\n\n<!-- end -->" in manual
    assert manual.count("<!-- end -->") == before.count("<!-- end -->") == len(BENCHMARKS) + 1
    assert pages.figures_in(manual) == pages.figures_in(before) | new
    assert pages.figures_in(readme)["short text"] == new["short text"]


def test_the_readme_repeats_the_manual():
    texts = ((pages.ROOT / name).read_text("utf-8") for name in (pages.MANUAL, pages.README))
    manual, readme = map(pages.figures_in, texts)
    assert list(manual) == list(pages.HEADLINES)
    assert readme == {key: cells for key, cells in manual.items() if pages.HEADLINES[key][2]}
