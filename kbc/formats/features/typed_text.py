"""Grounds a formula for a UVL model that has typed features.

Ordinary grounding would turn `Size < 60` into atoms of kbc's own encoding, which UVL cannot name.
Here each such comparison is kept whole instead, as a `Verbatim` atom that holds its UVL text.
"""

from collections.abc import Callable
from functools import partial

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.feature_model import FeatureModel, Span
from kbc.formats.features.formulas import Verbatim, uvl_name
from kbc.formats.features.rules import quantities_of
from kbc.formats.features.typed import EMPTY, TYPES, typed_features, written_name
from kbc.language.arithmetic import Number, Sum
from kbc.language.domains import BUILT_IN, decimal_of, value_at, written
from kbc.language.grounding import Grounder
from kbc.language.numbers import Numbers
from kbc.language.syntax import Atom, Compound, Formula, fold


def uvl_grounder(model: FeatureModel, budget: Budget) -> Callable[[Formula, Span], Formula]:
    """Return a function that grounds a formula, and gives its features their names in UVL."""
    numbers = Numbers({each.variable: BUILT_IN[TYPES[each.type]] for each in typed_features(model)})
    grounder = Grounder(
        {},
        {},
        budget,
        quantities=quantities_of(model),
        defers=lambda total: bool(total.wide_variables),
        numbers=numbers,
    )
    return partial(_ground, model, grounder)


def _ground(model: FeatureModel, grounder: Grounder, formula: Formula, span: Span) -> Formula:
    numbers, before = grounder.numbers, len(grounder.deferred)
    ground = grounder.formula(formula, {})

    def refusal(what: str) -> InputError:
        file, line = span[0].name, span[0].line_of(span[1])
        return InputError(f"UVL cannot express {what}", file=file, line=line, hint="write .kb text")

    for node, total, sign, _ in grounder.deferred[before:]:
        if total.formulas or total.named:
            raise refusal("this sum of values and attributes")
        name, sign = next(iter(total.scaled)), "==" if sign == "=" else sign
        if numbers.domains[name].kind != "text":
            node.operands = (Verbatim(_comparison(total, sign)),)
            continue
        text = str(value_at(numbers.domains[name], -total.constant))
        if "'" in text and text != EMPTY:
            raise refusal(f"the string {text!r}")
        node.operands = (Verbatim(f"{uvl_name(name)} {sign} '{text.replace(EMPTY, '')}'"),)

    def leaf(atom: Atom) -> Formula:
        if isinstance(atom, Verbatim):
            return atom
        if atom.name not in model.features:
            raise refusal(f"the atom {atom.name!r}")
        return Atom(written_name(model.features[atom.name]))

    return fold(ground, leaf, lambda op, parts: Compound(op, tuple(parts)))


def _comparison(total: Sum, sign: str) -> str:
    """Write `total sign 0`, with the negative terms moved to the right.

    If a coefficient has no finite decimal form, as 1/3 has not, both sides are scaled to integers.
    """
    scale = total.denominator
    scale = 1 if 10 ** scale.bit_length() % scale == 0 else scale

    def term(factor: Number, name: str) -> str:
        amount = written(decimal_of(factor * scale))
        return amount if not name else name if amount == "1" else f"{amount} * {name}"

    terms = [*((factor, uvl_name(x)) for x, factor in total.scaled.items()), (total.constant, "")]
    left, right = ([term(f * side, x) for f, x in terms if f * side > 0] for side in (1, -1))
    return f"{' + '.join(left) or 0} {sign} {' + '.join(right) or 0}"
