"""The docs' links, help texts and signatures. Their examples are run by `test_examples.py`."""

import ast
import doctest
import inspect
import re
import shutil
from dataclasses import fields, is_dataclass
from importlib import import_module
from operator import attrgetter

import pytest

import kbc
from kbc.cli.app import _COMMANDS
from kbc.server import running
from tests.test_examples import PAGES, ROOT

REFERENCE = ROOT / "docs/reference/api.md"
# The examples whose answer is not "yes": a contradiction, a refuted query, a model.
EXAMPLE_EXITS = {"diagnose": 1, "lint": 1, "infer": 1, "solve": 10}
OWNERS = {
    "Getting a base": [kbc],
    "Both kinds of base": [kbc.KnowledgeBase, kbc.CompiledBase],
    "KnowledgeBase": [kbc.KnowledgeBase],
    "CompiledBase": [kbc.CompiledBase],
}


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    # The README lists every page, except those in a folder that has a page of its own name.
    index = page.parent.with_suffix(".md")
    index = index if index in PAGES else ROOT / "README.md"
    assert page == index or f"({page.relative_to(index.parent)})" in prose(index)


def rows_under(heading):
    section = prose(REFERENCE).partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return re.findall(r"^\| (`.*?) \| (.*) \|$", section, re.M)


def printed(function):
    """Its parameters as the reference gives them: without types, `self` and `timeout`."""
    own = inspect.signature(function).parameters.values()
    kept = [p.replace(annotation=p.empty) for p in own if p.name not in ("self", "timeout")]
    return str(inspect.Signature(kept)).replace("'", '"')


@pytest.mark.parametrize("heading", OWNERS)
def test_the_signatures_are_the_real_ones(heading):
    entries = [each for cell, _ in rows_under(heading) for each in re.findall("`(.*?)`", cell)]
    assert entries
    for name, bracket, rest in (entry.partition("(") for entry in entries):
        for owner in OWNERS[heading]:
            found = attrgetter(name)(owner)
            assert bracket + rest == (printed(found) if inspect.isfunction(found) else ""), name


def test_the_examples_pass_given_by_name():
    """Its position differs from call to call, so an example should not teach one."""
    positions = {
        name: list(inspect.signature(method).parameters).index("given") - 1
        for name, method in inspect.getmembers(kbc.KnowledgeBase, inspect.isfunction)
        if "given" in inspect.signature(method).parameters
    }
    examples = [
        (path.name, re.sub(r"\n *\.\.\. ", "\n", source))
        for path in [*PAGES, *ROOT.glob("kbc/**/*.py")]
        for source in re.findall(r">>> (.*(?:\n *\.\.\. .*)*)", path.read_text("utf-8"))
    ]
    calls = [
        (name, node)
        for name, source in examples
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) in positions
    ]
    assert len(calls) > 100
    assert [(n, ast.unparse(c)) for n, c in calls if len(c.args) > positions[c.func.attr]] == []


def test_the_files_that_the_architecture_names_exist():
    text = prose(ROOT / "docs/explanation/architecture.md")
    named = set(re.findall(r"`([\w/]+\.(?:py|pyi|js|[ch]pp|lark|md))`", text))
    files = [
        str(path) for top in ("kbc", "tests", "grammar", "docs") for path in (ROOT / top).rglob("*")
    ]
    assert len(named) > 50
    missing = {name for name in named if not any(each.endswith(f"/{name}") for each in files)}
    assert {name for name in missing if "NAME" not in name} == set()


def test_the_results_have_what_is_listed():
    for cell, text in rows_under("Results"):
        kind, listed = getattr(kbc.results, cell.strip("`")), set(re.findall(r"`(\w+)", text))
        own = fields(kind) if is_dataclass(kind) else ()
        assert {each.name for each in own if each.repr and each.name[0] != "_"} <= listed, cell


def test_the_package_docstring():
    assert doctest.testmod(kbc) == (0, 3)


def test_everything_public_is_documented():
    reference = REFERENCE.read_text("utf-8")
    attributes = {name for kind in (kbc.KnowledgeBase, kbc.CompiledBase) for name in dir(kind)}
    public = [
        *kbc.__all__,
        *kbc.results.__all__,
        *(name for name in attributes if not name.startswith("_")),
    ]
    assert [name for name in public if f"`{name}" not in reference] == []


@pytest.mark.parametrize("name", _COMMANDS)
def test_the_example_in_each_help(name, cli, folder, monkeypatch):
    monkeypatch.setattr(running, "listen", lambda host, _, own=running.listen: own(host, 0))
    monkeypatch.setattr(running, "run", lambda app, listener, announce: announce())
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    cli("compile car.kb -o car.kbc")
    cli("prove car.kb 'diesel -> !sport' -o car.proof")
    (folder / "birds.kb").write_text((folder / "birds.kb").read_text() + "bird unless ab_R1\n")
    command = getattr(import_module(f"kbc.cli.commands.{name}"), name)
    (example,) = re.findall(rf"Example: `kbc ({name} .*)`", command.__doc__)
    assert cli(example).status == EXAMPLE_EXITS.get(name, 0)
    assert f"kbc {name}" in (ROOT / "docs/reference/commands.md").read_text("utf-8")
