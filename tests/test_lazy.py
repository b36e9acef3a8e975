"""Rules that are made on demand behave as the tuples and lists that they stand in for."""

import copy
import pickle

import pytest
from pysat.formula import CNFPlus, WCNFPlus

import kbc
from kbc.lazy import LazyMapping, LazySequence
from tests.language.both_parsers import described


@pytest.mark.parametrize(
    ("format", "text", "kind"),
    [
        ("kb", "a\nr(x in 1..2): p(x)", tuple),
        ("opb", "+1 x1 >= 1;\n" * 3, tuple),
        ("wcnf", "2 1 0\n" * 3, list),
        ("gcnf", "{3} 1 0\n{1} 2 0\n{0} 1 0\n{3} 2 0", list),
    ],
)
def test_rules(format, text, kind):
    rules, again = (kbc.parse(text, format).rules for _ in range(2))
    plain = kind(rules)
    assert rules == again == plain
    assert plain == rules
    assert rules != plain[1:]
    assert (rules[1:], rules[-1], repr(rules)) == (plain[1:], plain[2], repr(plain))
    assert rules + again == plain + rules == plain * 2
    assert rules[0] is rules[0]
    assert hash(rules) == hash(tuple(plain))
    for copied in (pickle.loads(pickle.dumps(rules)), copy.deepcopy(rules)):
        assert (type(copied), copied) == (kind, plain)
    with pytest.raises(IndexError):
        rules[3]


def test_only_what_is_asked_for_is_made_and_once():
    made = []
    numbers, squares = LazySequence(10**9, made.append), LazyMapping({2, 3}, made.append)
    assert (len(numbers), numbers[-1], numbers[-1]) == (10**9, None, None)
    assert (2 in squares, 4 in squares, squares[3], squares[3], squares.get(4, 0)) == (
        1,
        0,
        None,
        None,
        0,
    )
    assert made == [10**9 - 1, 3]


def pysat_formulas():
    plain, weighted = CNFPlus(), WCNFPlus()
    for clause in ([1, -2, 1], [2, -2], [], (3,)):
        plain.append(clause) if clause else plain.clauses.append(clause)
    plain.atmosts += [[[1, 2, -3, 4], 2], [[1, 2, 4], 3, [2, -1, 3]], [[], -1]]
    weighted.append([1, 2])
    weighted.append([[1, 2, 3], 1], is_atmost=True)
    weighted.append([-1], weight=1)
    weighted.append([-2, 5], weight=10**30)
    return plain, weighted


@pytest.mark.parametrize(
    "make",
    [
        lambda: kbc.from_clauses([[1, -2], [], (2, 2)], 3, abnormal=[3, 1]),
        lambda: kbc.from_clauses([[1, -2]], ["x2", "two words", "ab_x"], abnormal="x2"),
        lambda: kbc.from_pysat(pysat_formulas()[0]),
        lambda: kbc.from_pysat(pysat_formulas()[1]),
    ],
)
def test_integers_need_no_text_but_mean_what_their_text_does(make):
    base = make()
    base.count(), base.query("x1"), list(base.rules)
    assert "text" not in vars(base._context.document.source)
    reread = pickle.loads(pickle.dumps(base))
    assert described(base._context.theory) == described(reread._context.theory)
