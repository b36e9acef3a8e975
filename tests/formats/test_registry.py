"""Every entry of the registry works, and nothing outside formats/ tests a format's name."""

import ast
import inspect
from pathlib import Path

import pytest

import kbc
from kbc.formats.registry import FORMATS, WRITERS

PACKAGE = Path(kbc.__file__).parent


@pytest.mark.parametrize("format", FORMATS.values(), ids=FORMATS)
def test_a_reader_takes_what_its_entry_says(format):
    expected = ["source", "budget", *format.options, *(["access"] if format.includes else [])]
    assert list(inspect.signature(format.load_reader()).parameters) == expected


@pytest.mark.parametrize(
    ("format", "writer"),
    [pytest.param(f, w, id=w.name) for f in FORMATS.values() for w in f.writers],
)
def test_what_a_writer_writes_is_told_by_its_content(cli, folder, format, writer):
    (folder / "a.kb").write_text("x1 | x2\n!x1 | !x2 | x3")
    assert cli(f"convert a.kb --to {writer.name} -o out").status == 0
    assert (
        kbc.load("out", atoms=3 if format.is_circuit else None)._context.document.format is format
    )


def names_tested(text):
    """The lines that compare something with the name of a format, or look one up in a literal."""
    names = {*FORMATS, *WRITERS, *(s for format in FORMATS.values() for s in format.suffixes)}
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Compare | ast.MatchValue | ast.Dict):
            parts = node.keys if isinstance(node, ast.Dict) else [node]
            constants = (c for part in filter(None, parts) for c in ast.walk(part))
            if any(isinstance(c, ast.Constant) and c.value in names for c in constants):
                yield node.lineno


def test_no_other_package_tests_a_name():
    paths = (path for path in PACKAGE.rglob("*.py") if PACKAGE / "formats" not in path.parents)
    found = {str(path): list(names_tested(path.read_text("utf-8"))) for path in paths}
    assert {path: lines for path, lines in found.items() if lines} == {}


def test_the_check_notices_a_test():
    text = 'a == "kb"\nb in ("c2d", "d4")\nc == "other"\n{".nnf": 1}[d]'
    assert sorted(names_tested(text)) == [1, 2, 4]
