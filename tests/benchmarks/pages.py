"""Writes a run's tables and headline figures into the manual, between `<!-- bench -->` marks.

Each benchmark has its tables on one of the topic pages. Its headline figure, if it has one, stands
in the summary instead, and the README repeats a few of those.
"""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
MANUAL, TOPICS, README = "docs/reference/benchmarks.md", "docs/reference/benchmarks", "README.md"


class Headline(NamedTuple):
    job: str
    peer: str
    topic: str  # the page that has its method and tables
    is_in_readme: bool = False


HEADLINES = {
    "short text": Headline("A query, compiled", "PySAT", "queries", True),
    "long text": Headline("A query of 10 to 30 atoms, compiled", "PySAT", "queries"),
    "uncompiled": Headline("A query, not compiled", "PySAT", "queries", True),
    "hard query": Headline("A query on hard rules, not compiled", "CaDiCaL", "diagnosis", True),
    "standard compiling": Headline("Compiling", "the better of d4 and tididi", "compiling", True),
    "standard counting": Headline("Counting models", "Ganak", "compiling"),
    "click": Headline("A click in a configurator", "PySAT", "configuring", True),
    "cheapest": Headline("The cheapest configuration, compiled", "RC2", "configuring"),
    "maxsat": Headline("Solving a MaxSAT file", "RC2", "configuring"),
    "conflict": Headline("Finding a conflict", "MUSX", "diagnosis", True),
    "hard conflict": Headline("Finding a conflict in hard rules", "CaDiCaL", "diagnosis"),
    "lint": Headline("Finding dead atoms and redundant rules", "PySAT", "diagnosis"),
    "records": Headline("Deciding a million records", "zen-engine", "records", True),
    "faults": Headline(
        "Diagnosing a faulty circuit", "the better of PySAT and clingo", "inference", True
    ),
    "loading": Headline("Loading rules", "Python's `ast.parse`", "loading"),
}
_LINK = re.compile(r"\[(.*)\]\(.*\)")


def _block(name):
    return re.compile(rf"(?<=<!-- bench {name} -->\n).*?(?=<!-- end -->)", re.S)


def _rewrite(path, name, text):
    page = _block(name).sub(lambda _: f"\n{text.strip()}\n\n", path.read_text("utf-8"), count=1)
    path.write_text(page, "utf-8")


def page_of(section, root=ROOT):
    """The topic page that has a place for this benchmark."""
    for path in sorted((root / TOPICS).glob("*.md")):
        if _block(section).search(path.read_text("utf-8")):
            return path
    raise SystemExit(f"no page in {TOPICS} has a place for {section!r}")


def figures_in(page):
    """The mean and the worst case in each row of a page's summary, by the key of the headline."""
    rows = (line.strip("| ").split(" | ") for line in _block("summary").search(page)[0].split("\n"))
    by_job = {_LINK.sub(r"\1", row[0]): row[2:] for row in rows}
    return {key: by_job[each.job] for key, each in HEADLINES.items() if each.job in by_job}


def _summary(figures, is_readme):
    lines = ["| Job | Against | Times as fast | Worst case |", "|---|---|---|---|"]
    for key, (job, peer, topic, is_in_readme) in HEADLINES.items():
        if key in figures and (is_in_readme or not is_readme):
            shown = job if is_readme else f"[{job}](benchmarks/{topic}.md)"
            lines.append("| " + " | ".join([shown, peer, *figures[key]]) + " |")
    return "\n".join(lines)


def publish(section, tables, headlines, root=ROOT):
    """Replace one section's tables and figures, and keep those of the others."""
    figures = figures_in((root / MANUAL).read_text("utf-8")) | headlines
    _rewrite(page_of(section, root), section, tables)
    _rewrite(root / MANUAL, "summary", _summary(figures, False))
    _rewrite(root / README, "summary", _summary(figures, True))
