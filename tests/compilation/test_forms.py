"""The table of forms in Python, against the one in C++ and the numbers in files."""

from types import SimpleNamespace

import pytest

import kbc
from kbc import _native
from kbc.compilation.forms import FORMS


def test_the_numbers_are_those_of_format_version_1():
    released = {"prime": 0, "carver": 1, "hyper": 2, "bdd": 3, "ddnnf": 4}
    assert {name: FORMS[name].number for name in released} == released
    assert len({form.number for form in FORMS.values()}) == len(FORMS)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_both_tables_give_a_form_the_same_category(form):
    entailer = kbc.parse("a | b | c").compile(form.name)._context.entailer
    arguments = entailer.reduction, entailer.form, entailer.tables, None, kbc.Budget()
    assert entailer.form == form.number
    assert (form.read_member is None) == form.is_circuit
    if form.is_circuit:
        assert _native.Counter(*arguments).count([], None) == 7
    else:
        with pytest.raises(ValueError, match="a cover is no circuit"):
            _native.Counter(*arguments)


def test_cpp_has_no_form_beyond_the_table():
    entailer = kbc.parse("a | b | c").compile()._context.entailer
    unused = max(form.number for form in FORMS.values()) + 1
    with pytest.raises(ValueError, match="out of range"):
        _native.Entailer(entailer.reduction, unused, entailer.tables, None)


def test_a_bdd_without_cudd_says_that_it_will_be_slow(monkeypatch):
    monkeypatch.setattr(
        "kbc.compilation.bdd.PathFinder", SimpleNamespace(find_spec=lambda *_: None)
    )
    with pytest.warns(RuntimeWarning, match="without CUDD"):
        assert kbc.parse("a | b").compile("bdd").count() == 3
