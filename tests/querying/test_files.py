"""Files of queries, from Python."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests.logic import FORMS, formulas, holds, random_clauses, samples, text, verdict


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


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("as_dimacs", [False, True])
def test_long_batches_against_the_plain_base(folder, form, as_dimacs):
    rng = random.Random(0)
    base = kbc.from_clauses(random_clauses(rng, 14, 30))
    clauses = random_clauses(rng, 14, 5000, (1, 2, 3, 5))
    if as_dimacs:
        lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    else:
        lines = [" | ".join(f"x{x}" if x > 0 else f"!x{-x}" for x in c) for c in clauses]
    lines[7], lines[4095] = "# nothing", "15 0" if as_dimacs else "x15"
    lines[50] = "0" if as_dimacs else "x1 & x2"
    lines[99] = "1 0 2 0" if as_dimacs else "atleast(2, x1, x2, x3)"
    (folder / "q.txt").write_text("\n".join(lines))

    def described(answers):
        return [(a.line, a.query, a.verdict, a.error and a.error.message) for a in answers]

    blocks = list(base.compile(form, index=form != "ddnnf").query_blocks("q.txt", "x1 ^ x2"))
    expected = described(base.query_file("q.txt", "x1 ^ x2"))
    assert described(answer for block in blocks for answer in block) == expected
    assert {verdict for _, _, verdict, _ in expected} == {"entailed", "refuted", "open", None}
    assert len(blocks) < 10


@pytest.mark.parametrize("preferred", [False, True])
def test_inference_goes_in_blocks_where_all_the_models_are_preferred(folder, preferred):
    (folder / "q.txt").write_text("a\n" * 100)
    base = kbc.parse("a unless ab_a" if preferred else "a").compile(preferred=preferred)
    blocks = list(base.infer_blocks("q.txt"))
    assert [len(block) for block in blocks] == [1, 99]
    assert all(map(all, blocks))


def test_a_block_after_the_limit_is_unknown(folder):
    (folder / "q.txt").write_text("a\na\na")
    budget = kbc.Budget()
    answers = kbc.parse("a").compile().query_file("q.txt", timeout=budget)
    assert next(answers).verdict == "entailed"
    budget.cancel()
    assert [answer.verdict for answer in answers] == ["unknown"] * 2


def test_the_command_reads_across_chunks_and_writes_plain_json(cli):
    kbc.parse('a\n"ü\\"\t"').compile().save("a.kbc")
    lines = [b"a"] * 70_000 + ['  "ü\\"\t" '.encode(), b"\x81", b"", b"  b", b"!a"]
    outcome = cli("query a.kbc --batch -", b"\r\n".join(lines))
    assert outcome.status == 2
    assert outcome.out.splitlines()[-5:] == list(map(json.dumps, outcome.lines[-5:]))
    assert [each["line"] for each in outcome.lines] == [*range(1, 70_003), 70_004, 70_005]
    odd, _, unknown, last = outcome.lines[-4:]
    assert (odd["query"], odd["verdict"], last["verdict"]) == ('"ü\\"\t"', "entailed", "refuted")
    assert unknown["error"]["column"] == 3


@pytest.mark.filterwarnings("ignore:.*is read here as `B or A`")
@pytest.mark.parametrize("preferred", [False, True])
def test_a_conclusion_in_brackets_is_no_second_conditional(folder, preferred):
    base = kbc.parse("signature b, f, w conditionals birds{ (f|Top), (b|Top) }")
    base = base.compile(preferred=True) if preferred else base
    (folder / "q.txt").write_text("((w | f)|Top)")
    assert base.infer("((w | f)|Top)") == next(base.infer_file("q.txt")).verdict == "entailed"


def test_a_partial_form_answers_in_blocks_what_its_index_can(folder):
    rng = random.Random(0)
    base = kbc.from_clauses(random_clauses(rng, 60, 200))
    partial = base.compile("ddnnf", memory=1)
    clauses = random_clauses(rng, 60, 300, (2, 9))
    (folder / "q.txt").write_text("".join(" ".join(map(str, [*c, 0])) + "\n" for c in clauses))
    blocks = list(partial.query_blocks("q.txt"))
    assert not partial.complete
    assert 1 < len(blocks) < len(clauses)
    assert [answer for block in blocks for answer in block] == list(base.query_file("q.txt"))
