"""Runs the examples in the README and the docs, in a copy of examples/."""

import doctest
import re
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import kbc
from kbc.cli.app import _COMMANDS
from kbc.server import running

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# The examples whose answer is not "yes": a contradiction, a refuted query, a model.
EXAMPLE_EXITS = {"diagnose": 1, "lint": 1, "infer": 1, "solve": 10}


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli, folder):
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    for text in blocks(page, "kb"):
        assert kbc.parse(text).rules
    for line, expected in re.findall(
        r"^\$ kbc (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M
    ):
        outcome = cli(line)
        shown = outcome.err + outcome.out
        assert doctest.OutputChecker().check_output(expected, shown, FLAGS), f"{line}\n{shown}"
    for text in blocks(page, "shell"):
        line, *turns = re.split(r"^kbc> ", text.removeprefix("$ kbc "), flags=re.M)
        commands, answers = zip(*(turn.split("\n", 1) for turn in turns), strict=True)
        shown = cli(line, "\n".join(commands).encode()).out
        assert doctest.OutputChecker().check_output("".join(answers), shown, FLAGS), shown
    test = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "python")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0
    for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists()


def test_the_package_docstring():
    assert doctest.testmod(kbc) == (0, 3)


def test_everything_public_is_documented():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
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
    assert f"kbc {name}" in (ROOT / "docs/commands.md").read_text("utf-8")
