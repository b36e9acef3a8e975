"""`given=`, in all the shapes that it takes, as formulas."""

from collections.abc import Iterable, Mapping
from typing import Any

from kbc.arguments import as_integer, as_truth, is_bool, one_or_more, shown
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.language.pasted import plain_name
from kbc.language.printer import choice_text, literal_text, quoted
from kbc.language.syntax import value_atom

Values = Mapping[str, bool | int | str]
# Several mean their conjunction.
Given = str | Values | Iterable[str | Values] | None
Facts = tuple[str, ...]  # formulas


def facts_of(given: Given, vocabulary: Vocabulary) -> Facts:
    """Turn `given` into formulas. Call this once and early, as it may be an iterator, or change."""
    if given is None:
        return ()
    if isinstance(given, str):
        return (given,)
    facts = []
    for item in [given] if _has_keys(given) else one_or_more(given):
        if isinstance(item, str):
            facts.append(item)
        elif _has_keys(item):
            facts += _of_values(item, vocabulary)
        else:
            hint = "give a formula, a list of them, or a mapping from names to values"
            raise InputError(f"a formula is a string, not {shown(item)}", hint=hint)
    return tuple(facts)


def choices_of(given: Given, vocabulary: Vocabulary) -> Facts:
    """Turn `given` into formulas as `facts_of` does, but with one for each name of a mapping."""
    choices: list[str] = []
    items: list[Any] = [given] if _has_keys(given) else one_or_more(given)
    for item in [] if given is None else items:
        for key, value in item.items() if _has_keys(item) else ():
            (fact,) = facts_of({key: value}, vocabulary)
            choices.append(_as_typed(fact, plain_name(key), value, vocabulary))
        if not _has_keys(item):
            choices += facts_of([item], vocabulary)
    return tuple(choices)


def _as_typed(fact: str, name: str, value: Any, vocabulary: Vocabulary) -> str:
    """Write one name's value as a person would."""
    if name in vocabulary.variables:
        _, own = vocabulary.choices[_value_atom(name, value, vocabulary)]
        return choice_text(name, [own], vocabulary.variables)
    return literal_text(name, _truth(name, value, vocabulary)) if name in vocabulary else fact


def _has_keys(value: object) -> bool:
    """Tell a mapping as `dict()` does, so that a row of a table will do."""
    return hasattr(value, "keys") and hasattr(value, "items")


def _of_values(values: Any, vocabulary: Vocabulary) -> list[str]:
    """Make one conjunction of all the names. A key that is no name is a formula of its own."""
    literals, formulas = [], []
    for key, value in values.items():
        if not isinstance(key, str):
            raise InputError(f"a name is a string, not {shown(key)}", hint="see `atoms`")
        name = plain_name(key)
        if name in vocabulary.variables:
            literals.append(quoted(_value_atom(name, value, vocabulary)))
        elif name in vocabulary:
            literals.append(("" if _truth(name, value, vocabulary) else "!") + quoted(name))
        else:
            # The line break ends any comment in the key.
            formulas.append(key if _truth(key, value, vocabulary) else f"!({key}\n)")
    return [" & ".join(literals), *formulas] if literals else formulas


def _truth(name: str, value: Any, vocabulary: Vocabulary) -> bool:
    truth = value if type(value) is bool else as_truth(value)
    if truth is not None:
        return truth
    if name not in vocabulary:
        raise InputError(f"unknown variable {name!r}", hint=vocabulary.suggest(name))
    hint = "leave an atom out if it is undecided"
    raise InputError(f"the atom {name!r} is True or False, not {shown(value)}", hint=hint)


def _value_atom(name: str, value: Any, vocabulary: Vocabulary) -> str:
    number = None if is_bool(value) else as_integer(value)
    own = plain_name(value) if isinstance(value, str) else number
    if own is None or value_atom(name, own) not in vocabulary.choices:
        hint = "its values include " + ", ".join(map(str, vocabulary.variables[name][:10]))
        raise InputError(f"{shown(value)} is not a value of {name}", hint=hint)
    return value_atom(name, own)
