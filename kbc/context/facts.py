"""Turns `given=`, in all the shapes that it takes, into a tuple of facts.

A fact is either a formula as the user wrote it, or a tuple of literals. A mapping from names to
values becomes literals, so that its names are looked up once, here, and no route has to parse them.
A formula stays text, and is parsed by `reading.py` when it is used.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from kbc.arguments import as_integer, as_truth, is_bool, one_or_more, shown
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.language.pasted import plain_name
from kbc.language.printer import choice_text, literal_text, name_text, quoted, value_text
from kbc.language.syntax import Value, value_atom

Values = Mapping[str, bool | float | Value]
# Several formulas or mappings mean their conjunction.
Given = str | Values | Iterable[str | Values] | None
Literals = tuple[int, ...]  # over the atoms, in the order of the mapping
Fact = str | Literals
Facts = tuple[Fact, ...]


class Setting(str):
    """The formula `name = value` for a coded variable. It carries both, so it needs no parsing."""

    name: str
    value: Value


def facts_of(given: Given, vocabulary: Vocabulary) -> Facts:
    """Turn `given` into facts. Call this once and early, as it may be an iterator, or change."""
    if given is None:
        return ()
    if isinstance(given, str):
        return (given,)
    facts: list[Fact] = []
    for item in [given] if _has_keys(given) else one_or_more(given):
        if isinstance(item, str):
            facts.append(item)
        elif _has_keys(item):
            facts += _of_values(item, vocabulary)
        else:
            hint = "give a formula, a list of them, or a mapping from names to values"
            raise InputError(f"a formula is a string, not {shown(item)}", hint=hint)
    return tuple(facts)


def choices_of(given: Given, vocabulary: Vocabulary) -> dict[str, Fact]:
    """Split `given` into a fact for each formula and each key, by the text that displays it."""
    choices: dict[str, Fact] = {}
    items: list[Any] = [given] if _has_keys(given) else one_or_more(given)
    for item in [] if given is None else items:
        for key, value in item.items() if _has_keys(item) else ():
            (fact,) = facts_of({key: value}, vocabulary)
            choices[_as_typed(fact, plain_name(key), value, vocabulary)] = fact
        if not _has_keys(item):
            (choices[item],) = facts_of([item], vocabulary)
    return choices


def texts_of(facts: Facts, vocabulary: Vocabulary) -> tuple[str, ...]:
    """Write facts as formulas, to show them or to put them into a rule."""

    def text(literal: int) -> str:
        return ("" if literal > 0 else "!") + quoted(vocabulary.atoms[abs(literal) - 1])

    return tuple(fact if isinstance(fact, str) else " & ".join(map(text, fact)) for fact in facts)


def _as_typed(fact: Fact, name: str, value: Any, vocabulary: Vocabulary) -> str:
    """Write one name's value as a person would."""
    if isinstance(fact, Setting):
        return str(fact)
    if name in vocabulary.variables:
        _, own = vocabulary.choices[_value_atom(name, value, vocabulary)]
        return choice_text(name, [own], vocabulary.variables)
    return literal_text(name, _truth(name, value, vocabulary)) if name in vocabulary else str(fact)


def _has_keys(value: object) -> bool:
    """Recognise a mapping by its methods, so that a row of a data frame counts as one."""
    return hasattr(value, "keys") and hasattr(value, "items")


def _of_values(values: Any, vocabulary: Vocabulary) -> list[Fact]:
    """Turn a mapping into facts.

    The atoms and the listed variables make one tuple of literals. Every other key, such as a coded
    variable, a marker or a formula, becomes a formula of its own.
    """
    literals, formulas = list[int](), list[Fact]()
    for key, value in values.items():
        if not isinstance(key, str):
            raise InputError(f"a name is a string, not {shown(key)}", hint="see `atoms`")
        name = plain_name(key)
        if name in vocabulary.variables:
            literals.append(vocabulary.number(_value_atom(name, value, vocabulary)))
            continue
        if name in vocabulary.numbers.coded:
            formulas.append(_setting(name, value, vocabulary))
            continue
        number, is_true = vocabulary.find(name), _truth(name, value, vocabulary)
        if number is not None and number <= len(vocabulary.atoms):
            literals.append(number if is_true else -number)
        else:
            formulas.append(key if is_true else f"!({key}\n)")  # The line break ends any comment.
    return [tuple(literals), *formulas] if literals else formulas


def _truth(name: str, value: Any, vocabulary: Vocabulary) -> bool:
    truth = value if type(value) is bool else as_truth(value)
    if truth is not None:
        return truth
    if name not in vocabulary:
        raise InputError(f"unknown variable {name!r}", hint=vocabulary.suggest(name))
    hint = "leave an atom out if it is undecided"
    raise InputError(f"the atom {name!r} is True or False, not {shown(value)}", hint=hint)


def _value_atom(name: str, value: Any, vocabulary: Vocabulary) -> str:
    if name in vocabulary.numbers.domains:
        return value_atom(name, _of_a_domain(name, value, vocabulary))
    number = None if is_bool(value) else as_integer(value)
    own = plain_name(value) if isinstance(value, str) else number
    if own is None or value_atom(name, own) not in vocabulary.choices:
        some = "its values include " + ", ".join(map(str, vocabulary.variables[name][:10]))
        domain = vocabulary.domain_of(name)
        hint = some if domain is None else f"it is in {domain}"
        raise InputError(f"{shown(value)} is not a value of {name}", hint=hint)
    return value_atom(name, own)


def _setting(name: str, value: Any, vocabulary: Vocabulary) -> Setting:
    own = _of_a_domain(name, value, vocabulary)
    is_ambiguous = isinstance(own, str) and vocabulary.is_a_variable(own)
    setting = Setting(
        f"{name_text(name)} = {quoted(str(own))}" if is_ambiguous else value_text(name, own)
    )
    setting.name, setting.value = name, own
    return setting


def _of_a_domain(name: str, value: Any, vocabulary: Vocabulary) -> Value:
    """Check a number, a date or a text against a variable's domain. A string is parsed."""
    from kbc.language.domains import has_number, number_of, parsed, value_at

    domain, own = vocabulary.numbers.domains[name], value
    if isinstance(value, str):
        own = (
            parsed(domain, plain_name(value) if domain.kind == "text" else value.strip())
            if value
            else None
        )
    elif is_bool(value):
        own = None
    elif (whole := as_integer(value)) is not None:
        own = whole
    elif isinstance(value, float):  # It stands for the decimal that it is shown as.
        from decimal import Decimal

        own = Decimal(repr(float(value)))
    number = number_of(domain, own)
    if number is None or not has_number(domain, number):
        raise InputError(f"{shown(value)} is not a value of {name}", hint=f"its range is {domain}")
    return value_at(domain, number)
