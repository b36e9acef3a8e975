"""Random sequences of calls: no call may change what a later one answers."""

import contextlib
import pickle
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, initialize, rule

import kbc
from tests import logic

ATOMS = ("a", "b", "c", "d", "ab_e", "ab_f")
formulas = logic.randoms.map(lambda rng: logic.random_formula(rng, ATOMS, 2))


def where(models, formula):
    return [model for model in models if logic.holds(formula, model)]


def preferred(models):
    sets = [{atom for atom in ATOMS[4:] if model[atom]} for model in models]
    return [m for m, own in zip(models, sets, strict=True) if not any(s < own for s in sets)]


class Calls(RuleBasedStateMachine):
    bases = Bundle("bases")  # each with its models

    @initialize(target=bases, rules=st.lists(formulas, min_size=1, max_size=5))
    def parse(self, rules):
        sample = logic.Sample(tuple(rules), ATOMS)
        return sample.base(), sample.models

    @rule(
        target=bases,
        old=bases,
        form=st.sampled_from(logic.FORMS),
        timeout=st.sampled_from([None, 0]),
        index=st.booleans(),
    )
    def compile(self, old, form, timeout, index):
        rules = getattr(old[0], "base", old[0])
        rules.revisions()
        return rules.compile(form, timeout=timeout, index=index), old[1]

    @rule(target=bases, old=bases)
    def copy(self, old):
        return pickle.loads(pickle.dumps(old[0])), old[1]

    @rule(target=bases, old=bases, formula=formulas)
    def revise(self, old, formula):
        possible = where(logic.assignments(ATOMS), formula)
        try:
            new = getattr(old[0], "base", old[0]).revise(logic.text(formula)).base
        except kbc.Refused:
            assert not possible
            return old
        models = list(new.models())
        assert models
        assert all(model in possible for model in models)
        if kept := where(old[1], formula):
            assert sorted(map(str, models)) == sorted(map(str, kept))
        return new, models

    @rule(each=bases, claim=formulas, facts=formulas)
    def query(self, each, claim, facts):
        verdict = each[0].query(logic.text(claim), logic.text(facts))
        assert verdict == logic.verdict(where(each[1], facts), claim)

    @rule(each=bases, claim=formulas, facts=formulas)
    def infer(self, each, claim, facts):
        if models := where(each[1], facts):  # otherwise markers may give way
            verdict = each[0].infer(logic.text(claim), logic.text(facts))
            assert verdict == logic.verdict(preferred(models), claim)

    @rule(each=bases, facts=formulas)
    def count(self, each, facts):
        models = where(each[1], facts)
        assert each[0].count_each(logic.text(facts)) == {
            a: sum(m[a] for m in models) for a in ATOMS
        }

    @rule(each=bases, facts=formulas)
    def list_some_models(self, each, facts):
        some, models = list(islice(each[0].models(logic.text(facts)), 2)), where(each[1], facts)
        assert len(some) == len(models[:2])
        assert all(model in models for model in some)

    @rule(each=bases, claim=formulas)
    def prove(self, each, claim):
        proof = getattr(each[0], "base", each[0]).prove(logic.text(claim))
        assert proof.proved == (where(each[1], claim) == each[1])

    @rule(
        each=bases,
        claim=formulas,
        polls=st.integers(0, 4),
        call=st.sampled_from(["explain", "infer", "count", "backbone"]),
    )
    def interrupt(self, each, claim, polls, call):
        left = iter(range(polls))

        def progress(*_):
            if next(left, None) is None:
                raise KeyboardInterrupt

        with contextlib.suppress(KeyboardInterrupt):
            getattr(each[0], call)(logic.text(claim), timeout=kbc.Budget(progress=progress))

    @rule(each=bases, text=st.sampled_from(["a &", "nobody", "", "a + 1"]))
    def make_a_mistake(self, each, text):
        with pytest.raises(kbc.InputError):
            each[0].query("a", text)


TestCalls = Calls.TestCase
TestCalls.settings = settings(stateful_step_count=25)


@pytest.mark.threads
@pytest.mark.parametrize("form", [None, "partial", *logic.FORMS])
def test_many_threads(form):
    rng = random.Random(3)
    rules = logic.random_clauses(rng, 30, 100)
    clauses = logic.random_clauses(rng, 30, min(100, 3 * settings.default.max_examples), (4,))

    def fresh():
        return kbc.from_clauses(rules, abnormal=[1, 2, 3])

    def answers(base, clause):
        text = " | ".join(f"x{x}".replace("x-", "!x") for x in clause)
        is_compiled = isinstance(base, kbc.CompiledBase)
        single = base.entails_clause(clause) if is_compiled else base.entails(text)
        batch = base.entails_clauses([clause] * 3).all() if is_compiled else single
        return single, batch, base.query(text), base.count(text), base.infer(text)

    alone, shared = fresh(), fresh()
    if form:
        shared = (
            shared.compile(timeout=0) if form == "partial" else shared.compile(form, index=False)
        )
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(12) as pool:
            found = list(pool.map(answers, [shared] * len(clauses), clauses))
    finally:
        sys.setswitchinterval(interval)
    assert found == [answers(alone, clause) for clause in clauses]
