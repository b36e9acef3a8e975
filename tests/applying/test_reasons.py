"""The reasons for a record's contradiction or outputs, checked by brute force."""

from collections.abc import Callable, Iterable

from hypothesis import given, settings
from hypothesis import strategies as st

from kbc.applying.reasons import Reasoner
from kbc.budget import Budget
from kbc.encoding.theory import Rule
from tests.applying import small_bases as small
from tests.applying.small_bases import VALUES, Formula, Point, case_of, context_of, models_of

QUICK = settings(max_examples=settings().max_examples // 3, deadline=None, derandomize=True)


def check(found: Iterable[Rule], rules: list[Formula], will_do: Callable[..., bool]) -> None:
    own = [rules[int(rule.name[1:])] for rule in found]
    assert will_do(own)
    assert not any(will_do(own[:n] + own[n + 1 :]) for n in range(len(own)))


@QUICK
@given(small.rule_lists, st.lists(small.records, min_size=3, max_size=8), small.forms)
def test_the_rules_suffice_and_each_is_needed(
    rules: list[Formula], records: list[Point], form: str
) -> None:
    context = context_of(small.text_of(rules), form)
    reasoner = Reasoner(context, Budget())
    for record in records:
        case, models = case_of(context, record), models_of(rules, record)
        if not models:
            check(reasoner.conflict(case), rules, lambda own, r=record: not models_of(own, r))
            continue
        decided = {n: models[0][n] for n in VALUES if len({model[n] for model in models}) == 1}

        def follows(own: list[Formula], record: Point = record, values: Point = decided) -> bool:
            return all(values.items() <= model.items() for model in models_of(own, record))

        check(reasoner.support(case, decided), rules, follows)


def names(rules: Iterable[Rule]) -> set[str]:
    return {rule.name for rule in rules}


def test_a_known_conflict_shrinks_for_a_record_that_says_more() -> None:
    context = context_of("[hard] one: a -> b\ntwo: b -> c")
    reasoner, values = Reasoner(context, Budget()), {"a": True, "c": False}
    assert names(reasoner.conflict(case_of(context, values))) == {"one", "two"}
    assert names(reasoner.conflict(case_of(context, values | {"b": True}))) == {"two"}


def test_a_given_value_inside_a_wide_cell_needs_no_rule() -> None:
    context = context_of("var n in 0..900\nlow: n < 500 -> q")
    found = Reasoner(context, Budget()).support(case_of(context, {"n": 7}), {"n": 7, "q": True})
    assert names(found) == {"low"}


def test_the_defaults_that_decide_are_among_the_reasons() -> None:
    context = context_of(
        "input bird, penguin, bat\nusual: bird & !ab_1 -> flies\nodd: penguin -> !flies\n"
        "wings: bat & !ab_2 -> flies\neither: bird | bat"
    )
    reasoner = Reasoner(context, Budget())

    def because(flies: bool, **values: bool) -> set[str]:
        return names(reasoner.support(case_of(context, values), {"flies": flies}))

    assert because(True, bird=True, penguin=False) == {"usual"}
    assert because(False, bird=True, penguin=True) == {"odd"}
    assert because(True, penguin=False) == {"usual", "wings", "either"}
