"""Quantities, decimals and `in`. Texts that use their keywords as names must still load."""

import pytest

import kbc

DECLARED = (
    "var n in 1..6\nvar hue in {red, green, price}\ndomain Odd = {1, 3, 5}\ndomain Low = 1..3\n"
)


@pytest.mark.parametrize(
    ("formula", "plainly"),
    [
        ("n in {1, 4..5}", "n = 1 | n = 4 | n = 5"),
        ("!n in Odd", "n % 2 = 0"),
        ("n in Low & hue in {red}", "n < 4 & hue = red"),
        ("n + 1 in 2..3", "n < 3"),
        ("n in {}", "false"),
        ("count(n in Odd, hue in {red, green} & n > 1) = 2", "(n = 3 | n = 5) & hue != price"),
        ("exists i in Odd if i in {3, 5}: n in {i, i + 1}", "n > 2"),
        ("count(n = i for i in Odd, j in Low if j = 1) = 1", "n % 2 = 1"),
        ("0.5*n <= 1.49", "n < 3"),
        ("n = 2.0 | n*0.25 = 1.25", "n = 2 | n = 5"),
        ("price > 7.5 & hue != price", "n > 3 & hue != price"),
        ("double - price = 5", "n = 2"),
        ("atleast(price - 2, hue = red)", "n = 1 & hue = red"),
    ],
)
def test_meaning(formula, plainly):
    sums = "quantity price = 2.5*n\nquantity double = 2*price\n"
    base = kbc.parse(DECLARED + sums)
    assert base.entails(f"({formula}) <-> ({plainly})")
    assert kbc.parse(f"{DECLARED}{formula}\n{sums}").count() == base.count(plainly)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("hue in {rde}", "not a value of hue"),
        ("n in m", "not a domain"),
        ("p(1.5)", "whole number"),
        ("n % 1.5 = 0", "takes whole numbers"),
        ("p(n in Odd)", "cannot be bound here"),
        ("quantity q = count(tpyo)", "unknown atom 'tpyo'"),
        ("quantity q = n\nq -> n = 1", "a quantity, not an atom"),
        ("quantity n = 1", "already a variable"),
        ("quantity q = 1\nquantity q = 2", "already declared"),
        ("quantity q = q + 1", "not a declared variable"),
        ("quantity q, r = 1", "one name"),
        ("quantity q = n\nq*q < 3", "not linear"),
        ("quantity q = n\nr(i in Odd if q > i): a", "cannot count"),
    ],
)
def test_mistakes(text, says):
    with pytest.raises(kbc.InputError, match=says):
        kbc.parse(DECLARED + text)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("abnormal quantity priority 2\nquantity and table", 1),
        ("var table, quantity in 1..2\ntable = quantity.", 2),
        ("r(table in 1..2, quantity in 1..1, from in 1..1): sheet(table) | from", 5),
        ("table: a\nweaken table by sheet", 3),
    ],
)
def test_the_new_words_are_still_names(text, count):
    assert kbc.parse(text).count() == count


def test_a_quantity_adds_nothing_to_the_clauses():
    plain, priced = (kbc.parse("a | b" + more) for more in ("", "\nquantity q = 3*count(b, a & b)"))
    assert (priced.atoms, priced.export()) == (plain.atoms, plain.export())
