"""An engine is made to go wrong, and the check behind it must keep that from the user."""

import dataclasses
from types import SimpleNamespace

import pytest

import kbc
from kbc.configuration import covering
from kbc.proofs import proving, resolution
from kbc.revision import strategies
from kbc.revision.round_trip import reread
from kbc.solving import solving
from tests.formats.test_container import resealed

TEXT = "one: a\ntwo: a -> b\nidle: c | d\n"


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (TEXT + "three: !b\n", "repair a.kb"),
        (TEXT + "three: !b\n", "repair a.kb --policy widtio"),
        (TEXT, "revise a.kb '!b'"),
        (TEXT.replace("c | d", "a | d"), "revise a.kb '!b' --trust-base"),
        (TEXT, "contract a.kb b"),
        (TEXT, "repair a.kb --given '!b'"),
    ],
)
def test_giving_up_the_wrong_rule_changes_no_file(cli, folder, monkeypatch, text, line):
    choose = strategies.Strategy.choose

    def wrongly(*arguments):
        return dataclasses.replace(choose(*arguments), rules=frozenset([2]))

    monkeypatch.setattr(strategies.Strategy, "choose", wrongly)
    (folder / "a.kb").write_text(text)
    outcome = cli(f"{line} --in-place")
    assert (outcome.status, "internal error" in outcome.err) == (2, True)
    assert (folder / "a.kb").read_text() == text


def test_a_feature_model_that_was_edited_in_vain(monkeypatch):
    base = kbc.parse("features\n R\n  optional\n   A\nconstraints\n A", "uvl")
    monkeypatch.setattr("kbc.formats.registry.Writer.edit", lambda *_: [])
    with pytest.raises(kbc.Refused):
        base.contract("A", as_feature_model=True)


def test_a_revision_that_would_read_back_otherwise(folder):
    """In Windows-1252, the new name has the bytes that UTF-8 has for another."""
    (folder / "a.kb").write_text("a")
    source = kbc.load("a.kb")._context.document.source
    with pytest.raises(kbc.InputError, match="would not read back"):
        reread(dataclasses.replace(source, text='"Ã©"', codec="cp1252"), kbc.Budget())


@pytest.mark.parametrize(
    ("edit", "ask"),
    [
        (("a | b", "b | a"), lambda base: base.rules),
        (("price =", "total ="), lambda base: base.optimize("price")),
    ],
    ids=["rules", "quantities"],
)
def test_a_compiled_file_whose_rules_are_not_its_own(folder, edit, ask):
    kbc.parse("a | b\nquantity price = count(a & b)").compile().save("a.kbc")
    data = (folder / "a.kbc").read_bytes().replace(*map(str.encode, edit))
    (folder / "a.kbc").write_bytes(resealed(data))
    with pytest.raises(kbc.InputError, match="do not match"):
        ask(kbc.load("a.kbc"))


@pytest.mark.parametrize(
    ("text", "given", "true"),
    [
        ("a | b", None, set()),
        ("p cnf 2 1\n1 2 0", None, set()),
        ("a | b", "b", {1}),
        ("a unless ab_R1", None, {2}),
        ("var x in {1, 2}", None, {1, 2}),
    ],
    ids=["a rule", "a clause", "a fact", "a marker", "a variable"],
)
def test_a_model_that_is_none(monkeypatch, text, given, true):
    found = SimpleNamespace(satisfiable=True, model=true, statistics={})
    monkeypatch.setattr(solving, "_search", lambda *_: found)
    with pytest.raises(kbc.Error, match="internal error"):
        kbc.parse(text).solve(given=given)


@pytest.mark.parametrize("system", ["resolution", "drat"])
def test_a_countermodel_in_which_the_formula_holds(monkeypatch, system):
    class Refuter(proving.Refuter):
        def solve(self, _):
            return [1, 2]

    monkeypatch.setattr(proving, "Refuter", Refuter)
    monkeypatch.setattr("kbc.context.warm_solver.WarmSolver.model", lambda *_: {1, 2})
    with pytest.raises(kbc.Error, match="internal error"):
        kbc.parse("a | b").prove("a", system=system)


def test_a_proof_that_stops_short(monkeypatch):
    prove = resolution.prove
    monkeypatch.setattr(resolution, "prove", lambda *arguments: prove(*arguments)[:-1])
    with pytest.raises(kbc.Error, match="internal error: line"):
        kbc.parse(TEXT).prove("b")


@pytest.mark.parametrize(
    ("spoil", "says"),
    [(lambda rows: [*rows, [-1, -2, -3]], "breaks a rule"), (lambda rows: rows[:2], "misses")],
)
def test_a_sample_that_is_wrong(cli, folder, monkeypatch, spoil, says):
    class Sampler(covering.Sampler):
        def rows(self):
            return spoil(super().rows())

    monkeypatch.setattr(covering, "Sampler", Sampler)
    (folder / "a.kb").write_text("a | b | c")
    outcome = cli("models a.kb --cover 2")
    assert (outcome.status, outcome.out, says in outcome.err) == (2, "", True)
