"""Comparing by outcome: which names count, variables of other kinds, and what is not compared."""

import warnings
from decimal import Decimal

import pytest

import kbc

SCORE = "var score in 300..850\nvar way in {accept, refer}\ninput score\n"


def changes(found):
    return {(each.output, each.where, each.old, each.new) for each in found.changes}


def limit(least, head=SCORE + "output way\n"):
    return kbc.parse(f"{head}r: score >= {least} <-> way = accept")


def sheet(folder, name, text, outputs="fee"):
    (folder / name).write_text(text)
    with warnings.catch_warnings(action="ignore"):
        return kbc.load(name, outputs=outputs)


def dmn(*rows, type="number", values="", hit="UNIQUE", computed=None):
    """Make a model with one table over `x`, which is an input or else is computed from one."""
    rules = "".join(
        f"<rule><inputEntry><text>{test.replace('<', '&lt;')}</text></inputEntry>"
        f"<outputEntry><text>{result}</text></outputEntry></rule>"
        for test, result in rows
    )
    source = f'<inputData id="x" name="x"><variable name="x" typeRef="{type}"/></inputData>'
    if computed:
        source = (
            '<inputData id="y" name="y"><variable name="y" typeRef="number"/></inputData>'
            '<decision id="x" name="x"><variable name="x" typeRef="number"/>'
            f"<literalExpression><text>{computed}</text></literalExpression></decision>"
        )
    allowed = f"<inputValues><text>{values}</text></inputValues>" if values else ""
    text = (
        '<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" name="m">'
        f'{source}<decision id="fee" name="fee"><decisionTable hitPolicy="{hit}"><input>'
        f'<inputExpression typeRef="{type}"><text>x</text></inputExpression>{allowed}</input>'
        f"<output/>{rules}</decisionTable></decision></definitions>"
    )
    with warnings.catch_warnings(action="ignore"):
        return kbc.parse(text, "dmn")


def test_nothing_is_claimed_of_the_models():
    found = limit(580).diff(limit(600))
    assert changes(found) == {("way", "580 <= score <= 599", "accept", "refer")}
    assert (found.relation, found.complete, len(found.rules_added)) == ("different", True, 1)
    claims = *vars(found.lost).values(), found.gained.count, found.now_dead
    assert {*claims, found.conclusions_differ} == {None}
    same = limit(580).diff(limit(580, SCORE + "output way\nnote | !note\n"))
    assert (same.relation, same.changes, same.atoms_added) == ("equivalent", (), ("note",))


def test_which_names_are_compared():
    old, new = limit(580, SCORE), limit(600)
    assert old.diff(new).changes is None
    assert limit(580).diff(new, ["way"]).changes is None
    assert len(old.diff(new, outputs="way").changes) == 1
    old, new = kbc.parse("p <-> a & b"), kbc.parse("p <-> a")
    found = old.diff(new, inputs=["a", "b"], outputs=["p"])
    assert changes(found) == {("p", "a & !b", False, True)}
    for message, options in (
        ("unknown atom 'z'", {"outputs": "z"}),
        ("inputs are for comparing outcomes", {"inputs": "a"}),
        ("'over' is for comparing models", {"over": "a", "outputs": "p"}),
        ("both an input and an output", {"inputs": "p", "outputs": "p"}),
    ):
        with pytest.raises(kbc.InputError, match=message):
            old.diff(new, **options)


def test_a_relation_of_either_side_can_be_said():
    head = "var debt, income in 0..100000\ninput debt, income\noutput ok\n"
    old, new = (kbc.parse(f"{head}ok <-> {n}*debt <= income") for n in (2, 3))
    (change,) = old.diff(new).changes
    wanted = f"({change.where}) <-> 2*debt <= income & 3*debt > income"
    assert (change.old, change.new, kbc.parse(head).entails(wanted)) == (True, False, True)


def test_sheets_take_the_wider_kind(folder):
    old = sheet(folder, "a.csv", "kg,fee\n<= 4,5\n> 4,9\n")
    new = sheet(folder, "b.csv", "kg,fee\n<= 4.5,5\n> 4.5,9.5\n")
    wanted = {("fee", "4 < kg <= 4.5", 9, 5), ("fee", "kg > 4.5", 9, Decimal("9.5"))}
    assert changes(old.diff(new)) == wanted
    assert changes(new.diff(old)) == {(*each[:2], each[3], each[2]) for each in wanted}
    old = sheet(folder, "a.csv", "kg,fee\n<= 4,no\n> 4,yes\n")
    new = sheet(folder, "b.csv", "kg,fee\n<= 4,no\n5,maybe\n> 5,yes\n")
    assert changes(old.diff(new)) == {("fee", "kg = 5", "yes", "maybe")}


def test_declared_symbols_stay_the_only_values():
    rows = ('"b"', 1), ('not("b")', 2)
    few, any_text = dmn(*rows, type="string", values='"a", "b"'), dmn(*rows, type="string")
    for old, new, side in ((few, any_text, "old"), (any_text, few, "new")):
        (change,) = old.diff(new).changes
        assert (change.no_model, {change.old, change.new}) == (side, {None, 2})
        assert change.example["x"] not in ("a", "b")


def test_only_whole_numbers_are_compared_with_a_declared_integer():
    whole = dmn(("<= 4", 1), (">= 5", 2), type="integer")
    found = whole.diff(dmn(("<= 4", 1), (">= 5", 2)))
    assert (found.relation, found.changes, found.uncompared) == (None, (), ("x",))
    assert changes(dmn(("< 5.5", 1), (">= 5.5", 2)).diff(whole)) == {("fee", "x = 5", 1, 2)}


@pytest.mark.parametrize("other", ["atoms x", "var x in date", 'var x in text\ny -> "x=a"'])
def test_kinds_that_have_nothing_in_common(other):
    old = kbc.parse('var x in {a, b}\ninput x\noutput y\ny <-> "x=a"')
    with pytest.raises(kbc.InputError, match="x too differently"):
        old.diff(kbc.parse(f"{other}\ninput x\noutput y"))


def test_a_value_that_is_computed():
    rows = ("< 4", 1), (">= 4", 2)
    old = dmn(*rows, computed="y + 1")
    assert old.diff(dmn(*rows, computed="y + 1")).relation == "equivalent"
    found = old.diff(dmn(*rows, computed="y + 2"))
    assert (found.relation, found.uncompared) == (None, ("x",))
    found = old.diff(dmn(("< 5", 1), (">= 5", 2), computed="y + 1"))
    assert changes(found) == {("fee", "4 <= x < 5", 2, 1)}


def test_the_order_of_a_list():
    def listed(*rows):
        return dmn(*rows, hit="RULE ORDER")

    first, second = ("> 1", '"a"'), ("> 2", '"b"')
    old = listed(first, second)
    found = old.diff(listed(second, first))
    assert (found.relation, found.uncompared) == (None, ("fee",))
    found = old.diff(listed(first, ("> 3", '"b"')))
    assert (changes(found), found.uncompared) == ({("fee has b", "2 < x <= 3", True, False)}, ())
    twice = listed(first, ("> 2", '"a"'))
    assert twice.diff(listed(first, ("> 3", '"a"'))).uncompared == ("fee",)
    assert twice.diff(listed(first, ("> 2", '"a"'))).relation == "equivalent"
