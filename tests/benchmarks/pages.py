"""Puts a run's tables and headline figures into the manual, between marks that are there."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
MANUAL, README = "docs/reference/benchmarks.md", "README.md"
# Each figure has the call that it times, the peer, and whether the README repeats it.
_WARM, _COMPILERS = "warm PySAT", "the better of d4 and tididi"
HEADLINES = {
    "short text": ('`entails("a & b -> c")`, compiled', _WARM, True),
    "long text": ("`entails` with 10 to 30 atoms in the text, compiled", _WARM, True),
    "given": ('`query("c", given="a & b")`, compiled', f"{_WARM}, two calls", True),
    "batch": ("a line of `kbc query --batch`, compiled; up to two threads", _WARM, True),
    "uncompiled": ('`entails("a & b -> c")`, not compiled', _WARM, True),
    "uncompiled given": ("`query` with `given`, not compiled", f"{_WARM}, two calls", False),
    "short clause": ("`entails_clause`, 3 integers", _WARM, True),
    "long clause": ("`entails_clause`, 10 to 30 integers", _WARM, True),
    "circuit query": (
        "`entails_clause`, 10 to 30 picks that propagation does not refute",
        _WARM,
        True,
    ),
    "short clauses": ("`entails_clauses`, rows of 3; up to two threads", _WARM, False),
    "long clauses": ("`entails_clauses`, rows of 10 to 30; up to two threads", _WARM, False),
    "break-even": ("`compile`, then short `entails`: queries that pay for it", _WARM, True),
    "compiling": ('`from_clauses`, `compile("ddnnf")` and `count`, from 0.1 s', _COMPILERS, True),
    "compiling small": ("the same under 0.1 s, which is mostly start-up", _COMPILERS, False),
    "standard compiling": ("the same on the standard instances, from 1 s", _COMPILERS, True),
    "standard counting": ("`count` on the standard instances, from 1 s", "Ganak", True),
    "click": ("`options` after 1 to 30 choices, compiled", f"{_WARM}, a backbone loop", True),
    "cheapest": ("`next(optimize())` after those choices, compiled", "PySAT's RC2", True),
    "maxsat": ("`next(optimize())` on MaxSAT files, not compiled", "PySAT's RC2", True),
    "counting": ("`count_assuming`", "ddnnife", False),
    "loading": ("`load` of ground `.kb` rules", "`ast.parse`", True),
    "conflict": ("`next(conflicts())`", "PySAT's MUSX", True),
    "hard conflict": (
        "`check`, for a conflict in a hard file",
        "an extractor over CaDiCaL 3, stopped at 15 s",
        True,
    ),
    "hard query": ("`entails` on hard bases, not compiled", "warm CaDiCaL 3", True),
    "locating": (
        "`revise`, for a small conflict in a large, hard base",
        "conflicts by CaDiCaL, stopped at 20 s",
        True,
    ),
    "kernel": ("`kernel`, where the peer finishes", "PySAT's LBX", False),
    "lint": (
        "`lint` for dead atoms and redundant rules, unexplained",
        f"{_WARM}, a call each",
        False,
    ),
    "faults": (
        "`exceptions` on circuits with many observations",
        "the better of a PySAT loop and clingo",
        False,
    ),
}


def _block(name):
    return re.compile(rf"(?<=<!-- bench {name} -->\n).*?(?=<!-- end -->)", re.S)


def _replaced(page, name, text):
    new, count = _block(name).subn(lambda _: f"\n{text.strip()}\n\n", page, count=1)
    if not count:
        raise SystemExit(f"there is no place for {name!r} in the page")
    return new


def figures_in(page):
    """The cells that follow the peer in each row of the summary, by key."""
    rows = (line.strip("| ").split(" | ") for line in _block("summary").search(page)[0].split("\n"))
    by_call = {row[0]: row[2:] for row in rows}
    return {key: by_call[call] for key, (call, *_) in HEADLINES.items() if call in by_call}


def _summary(figures, is_short):
    lines = ["| Call | Peer | Mean | Worst base |", "|---|---|---|---|"]
    for key, (call, peer, is_repeated) in HEADLINES.items():
        if key in figures and (is_repeated or not is_short):
            lines.append("| " + " | ".join([call, peer, *figures[key]]) + " |")
    return "\n".join(lines)


def publish(section, tables, headlines, root=ROOT):
    """Replace one section's tables and figures, and keep those of the others."""
    manual, readme = ((root / name).read_text("utf-8") for name in (MANUAL, README))
    figures = figures_in(manual) | headlines
    manual = _replaced(_replaced(manual, section, tables), "summary", _summary(figures, False))
    readme = _replaced(readme, "summary", _summary(figures, True))
    (root / MANUAL).write_text(manual, "utf-8")
    (root / README).write_text(readme, "utf-8")
