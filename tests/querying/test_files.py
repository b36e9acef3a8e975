"""Files of queries, from Python."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests.logic import formulas, holds, samples, text, verdict


@given(samples(), st.lists(formulas(), max_size=4), formulas(leaves=2), st.booleans())
def test_against_truth_tables(tmp_path_factory, sample, claims, facts, compiled):
    path = tmp_path_factory.mktemp("queries") / "queries.txt"
    path.write_text("\n".join(map(text, claims)))
    base = sample.base().compile() if compiled else sample.base()
    models = [model for model in sample.models if holds(facts, model)]
    expected = [(line, text(c), verdict(models, c)) for line, c in enumerate(claims, 1)]
    # With no abnormality atoms, every model is preferred.
    for ask in (base.query_file, base.infer_file):
        assert [(a.line, a.query, a.verdict) for a in ask(path, text(facts))] == expected


@pytest.mark.parametrize("method", ["query_file", "infer_file"])
def test_a_bad_line_does_not_stop_the_rest_but_a_bad_fact_does(folder, method):
    (folder / "q.txt").write_text("a\nb\n!a")
    ask = getattr(kbc.parse("a"), method)
    first, second, third = ask("q.txt")
    assert (bool(first), bool(second), third.verdict) == (True, False, "refuted")
    assert (second.error.file, second.line, second.verdict) == ("q.txt", 2, None)
    with pytest.raises(kbc.InputError, match="unknown atom 'c'"):
        ask("q.txt", given="c")


@pytest.mark.parametrize("method", ["query_file", "infer_file"])
def test_queries_after_the_limit_are_unknown(folder, method):
    (folder / "q.txt").write_text("a\na")
    budget = kbc.Budget()
    answers = getattr(kbc.parse("a"), method)("q.txt", timeout=budget)
    assert next(answers).verdict == "entailed"
    budget.cancel()
    assert [answer.verdict for answer in answers] == ["unknown"]
