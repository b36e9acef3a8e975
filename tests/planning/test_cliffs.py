"""Questions that risk a hundredfold slowdown take few steps. The benchmarks measure their time."""

from unittest import mock

import pytest

import kbc
from kbc.revision import contracting
from kbc.sat.oracle import Oracle
from tests.planning import bases


def counting(owner, name):
    return mock.patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))


@pytest.mark.parametrize("extra", ["", "x0 = 1 & x1 = 2 & x2 in {3, 4} -> y = 5"])
def test_lint_asks_a_few_questions_for_each_row_of_a_table(extra):
    base = kbc.parse(bases.with_inputs(bases.decision_table(100) + extra))
    with counting(Oracle, "solve") as solve:
        found = [s for finding in base.lint(select="impossible") for s in finding.situations]
    assert solve.call_count < 2000
    excluded = [" & ".join(f"{name} = {value}" for name, value in s.items()) for s in found]
    free = kbc.parse(bases.with_inputs("".join(f"!({each})\n" for each in excluded)))
    assert (bool(found), base.count(over=base.inputs)) == (bool(extra), free.count())


def test_repair_reads_the_text_back_once():
    base = kbc.parse(bases.clashing_policy(30))
    with counting(contracting, "reread") as reread:
        repaired = base.repair(impossible=True)
    assert (reread.call_count, len(repaired.unless)) == (1, 30)
    assert repaired.base.count(over=base.inputs) == 2 ** len(base.inputs)


def test_one_rule_gets_its_exceptions_in_order():
    causes = "".join(f"[hard] x = {n} & p -> a\n" for n in range(11))
    repaired = kbc.parse(f"var x in 0..11\ninput x, p\n{causes}!a").repair(impossible=True)
    assert repaired.base.text.endswith("!a unless " + " unless ".join(repaired.unless))
    assert (len(repaired.unless), repaired.base.count("a")) == (11, 11)
