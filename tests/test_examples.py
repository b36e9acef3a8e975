"""Runs the examples of the README and the docs, in order, in a copy of examples/.

A command must exit with 0, unless `echo $?` follows and shows its code. `cat` shows a file, or
gives the text of one that the reader is to save.
"""

import doctest
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import kbc

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
COMMAND = re.compile(r"^\$ (\w+) (.*)\n((?:(?!\$ ).*\n)*)(?:\$ echo \$\?\n(\d+)\n)?", re.M)


def check(expected, shown):
    assert doctest.OutputChecker().check_output(expected, shown, FLAGS), shown


def run_commands(text, cli):
    assert COMMAND.sub("", text) == ""
    for program, line, expected, status in COMMAND.findall(text):
        if program == "cat":
            if not Path(line).exists():
                Path(line).write_text(expected, "utf-8")
            check(expected, Path(line).read_text("utf-8"))
            continue
        assert program == "kbc"
        outcome = cli(line)
        check(expected, outcome.err + outcome.out)
        assert outcome.status == int(status or 0), line


def run_sitting(text, cli):
    line, *turns = re.split(r"^kbc> ", text.removeprefix("$ kbc "), flags=re.M)
    commands, answers = zip(*(turn.split("\n", 1) for turn in turns), strict=True)
    check("".join(answers), cli(line, "\n".join(commands).encode()).out)


def run_script(text, cli, node):
    """Write the module that the script imports. A list in a comment is the value of its line."""
    (name,) = re.findall(r'from "\./(\w+)\.mjs"', text)
    assert cli(f"convert {name}.kb -o {name}.mjs").status == 0
    checks = re.sub(r"^(.*);\s*// (\[.*)", r"assert.deepEqual(\1, \2);", text, flags=re.M)
    Path("example.mjs").write_text(f'import assert from "node:assert/strict";\n{checks}')
    subprocess.run([node, "example.mjs"], check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli, folder, request):
    if page.name != "tutorial.md":  # It starts in an empty folder.
        shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    names = {}
    for kind, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if kind == "kb":
            assert kbc.parse(text).rules
        elif kind == "python":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif kind == "js":
            run_script(text, cli, request.getfixturevalue("node"))
        else:
            {"console": run_commands, "shell": run_sitting}[kind](text, cli)
