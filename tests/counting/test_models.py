"""Models, samples and backbones, on plain bases, covers and circuits."""

from collections import Counter
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests import logic
from tests.logic import ATOMS, formulas, holds, samples, text


def rows(models):
    return sorted(tuple(model.items()) for model in models)


@pytest.mark.parametrize("form", [None, "ddnnf", "carver", "solver"])
@given(samples(), formulas(leaves=4), st.none() | st.lists(st.sampled_from(ATOMS)))
def test_against_truth_tables(form, sample, facts, over):
    base = sample.base().compile(form) if form in logic.FORMS else sample.base()
    models = [model for model in sample.models if holds(facts, model)]
    shown = [atom for atom in ATOMS if over is None or atom in over]
    expected = sorted(set(rows({atom: model[atom] for atom in shown} for model in models)))
    with pytest.MonkeyPatch.context() as patch:
        if form == "solver":
            patch.setattr("kbc.efforts.BRIEF_COMPILING", 0)
        assert rows(base.models(text(facts), over=over)) == expected
    drawn = base.sample(5, text(facts), over=over)
    assert len(drawn) == (5 if models else 0)
    assert set(rows(drawn)) <= set(expected)
    forced = (
        {a: models[0][a] for a in ATOMS if len({m[a] for m in models}) == 1} if models else None
    )
    assert base.backbone(text(facts)) == forced


@pytest.mark.parametrize("facts", [None, "a | d"])
def test_samples_are_uniform_and_repeatable(facts):
    fast = kbc.parse("a -> b & c\n(a & d) | (e & !b) | c\nf <-> !e\natoms g").compile()
    size = 300 * fast.count(facts)
    drawn = fast.sample(size, facts)
    frequencies = Counter(rows(drawn))
    assert len(frequencies) == fast.count(facts)
    assert all(230 < frequency < 370 for frequency in frequencies.values())  # four sigma
    assert drawn == fast.sample(size, facts) != fast.sample(size, facts, seed=1)


def test_models_are_lazy():
    base = kbc.from_clauses([[1, 2]], atoms=500)
    assert len(rows(islice(base.models(), 3))) == 3
    assert len(set(rows(base.sample(3)))) == 3


def test_commands(cli, folder):
    (folder / "a.kb").write_text("a | b\nc")
    assert [cli(f"models a.kb --limit {n} --json").json["complete"] for n in (2, 3)] == [
        False,
        True,
    ]
    assert len(cli("models a.kb --sample 7 --json").json["models"]) == 7
    assert cli("backbone a.kb --given '!a'").out == "true   b, c\nfalse  a\n"
    assert cli("backbone a.kb --given '!c'").status == 1
    assert cli("count a.kb --each --json").json["each"] == {"a": "2", "b": "2", "c": "3"}
