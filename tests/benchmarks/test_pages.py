"""The pages have a place for each benchmark, and a run rewrites its own alone."""

import shutil

import pytest

from tests.benchmarks import BENCHMARKS, pages


def texts_in(root):
    paths = [root / pages.README, root / pages.MANUAL, *(root / pages.TOPICS).glob("*.md")]
    return {str(path.relative_to(root)): path.read_text("utf-8") for path in paths}


@pytest.mark.parametrize("section", BENCHMARKS)
def test_a_run_rewrites_its_own_tables_and_figures(tmp_path, section):
    shutil.copytree(pages.ROOT / pages.TOPICS, tmp_path / pages.TOPICS)
    for name in (pages.MANUAL, pages.README):
        shutil.copy(pages.ROOT / name, tmp_path / name)
    before, new = texts_in(tmp_path), {"short text": ["1.5x", "1x (a)"]}
    pages.publish(section, "| the \\1 table |", new, tmp_path)
    after, own = texts_in(tmp_path), str(pages.page_of(section, tmp_path).relative_to(tmp_path))
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {own, pages.MANUAL, pages.README}
    assert f"<!-- bench {section} -->\n\n| the \\1 table |\n\n<!-- end -->" in after[own]
    assert "".join(after.values()).count("<!-- end -->") == len(BENCHMARKS) + 2
    assert pages.figures_in(after[pages.MANUAL]) == pages.figures_in(before[pages.MANUAL]) | new
    assert pages.figures_in(after[pages.README])["short text"] == new["short text"]


def test_the_readme_repeats_a_few_figures_of_the_manual():
    texts = texts_in(pages.ROOT)
    manual, readme = (pages.figures_in(texts[name]) for name in (pages.MANUAL, pages.README))
    assert list(manual) == list(pages.HEADLINES)
    assert readme == {key: manual[key] for key in manual if pages.HEADLINES[key].is_in_readme}
    assert len(readme) <= 8
    assert all(mean.endswith("x") for mean, _ in manual.values()), "each is a ratio"
