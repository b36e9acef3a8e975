"""The drawings of `kbc show --dot`, evaluated as formulas and rendered by Graphviz."""

import re
import shutil
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

import pytest
from hypothesis import given

import kbc
from tests import logic
from tests.degenerate import every_degenerate_base


def holds(lines, model):
    """Evaluates the drawing itself."""
    labels = dict(re.findall(r'^  (\w+) \[label="(.*)"[],]', "\n".join(lines), re.M))
    edges = defaultdict(list)
    for tail, head, style in re.findall(r"(\w+) -> (\w+)(.*);$", "\n".join(lines), re.M):
        edges[tail].append((head, "dashed" in style))

    def fact(text):
        if " <-> " in text:
            return len(set(map(fact, text.split(" <-> ")))) == 1
        values = model | {"true": True, "false": False, "all of": True}
        return all(values[x.lstrip("!")] != x.startswith("!") for x in text.split(" &amp; "))

    def value(node):
        if any(dashed for _, dashed in edges[node]):
            return value(
                next(head for head, dashed in edges[node] if dashed != model[labels[node]])
            )
        below = [value(head) for head, _ in edges[node]]
        return (
            any(below)
            if labels[node] == "one of"
            else all([*below, *map(fact, labels[node].split('\\n" + "'))])
        )

    return value("root")


@pytest.mark.parametrize("form", ["prime", "bdd", "ddnnf"])
@given(logic.samples())
def test_the_drawing_says_what_the_base_does(form, sample):
    lines = sample.base().compile(form).to_dot(None).split("\n")
    assert [
        model for model in logic.assignments(logic.ATOMS) if holds(lines, model)
    ] == sample.models


@pytest.mark.parametrize("form", logic.FORMS)
@every_degenerate_base
def test_degenerate_bases(form, text, atoms, models):
    lines = kbc.parse(text).compile(form).to_dot(500).split("\n")
    assert ('  root [label="false"];' in lines) == (models == 0)


@pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is not installed")
@pytest.mark.parametrize("form", logic.FORMS)
def test_graphviz_shows_names_as_they_are(cli, form):
    name = r'"\\N\"]&lt;<b>{|}\\"'
    cli(f"compile - -o a.kbc --form {form}", f"{name}\na | b | c\n!a | !b | !c".encode())
    svg = subprocess.run(
        ["dot", "-Tsvg"],
        input=cli("show a.kbc --dot").out,
        text=True,
        capture_output=True,
        check=True,
    )
    assert name in "".join(ElementTree.fromstring(svg.stdout).itertext())


@pytest.mark.parametrize(
    ("form", "sign"), [("ddnnf", '"..."'), ("bdd", '"..."'), ("prime", "not drawn")]
)
def test_a_drawing_says_where_it_stops(cli, form, sign):
    cli(f"compile - -o a.kbc --form {form}", cli("generate queens 5").out.encode())
    assert sign in cli("show a.kbc --dot --limit 3 --json").json["dot"]
    assert sign not in cli("show a.kbc --dot --limit all").out
