"""XCSP3's objectives, as far as they are linear sums."""

import re
from collections.abc import Callable, Container
from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.vocabulary import Objective, Vocabulary, unused_name
from kbc.formats.xcsp.globals import repeated
from kbc.formats.xcsp.intension import expression
from kbc.formats.xml_tree import Element
from kbc.language.arithmetic import Sum
from kbc.language.builder import Mistake
from kbc.language.grounding import Grounder
from kbc.language.quantities import is_over_atoms, tidied
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, Sets
from kbc.language.terms import weighted_sum

Scope = Callable[[str, Element], list[str]]
_UNSUPPORTED = "kbc optimizes linear sums"


def with_objectives(
    source: Source, part: Element, scope: Scope, vocabulary: Vocabulary, budget: Budget
) -> Vocabulary:
    """Add what <objectives> holds, each as a quantity. Several must be taken in order."""
    quantities, objectives = dict(vocabulary.quantities), list(vocabulary.objectives)
    is_ordered = len(part.children) < 2 or part.attributes.get("combination") == "lexico"
    for element in part.children:
        total = _sum(source, element, scope, vocabulary.variables, budget) if is_ordered else None
        name = None
        if total is None:
            message = "the objective is ignored: it is not a linear sum, or not one of a sequence"
            source.warn(source.line_of(element.start), message)
        else:
            name = unused_name("objective", {*vocabulary.variables, *quantities})
            quantities[name] = total
        objectives.append(Objective(name, element.tag == "maximize"))
    return replace(vocabulary, quantities=quantities, objectives=tuple(objectives))


def _sum(
    source: Source, element: Element, scope: Scope, variables: Sets, budget: Budget
) -> Sum | None:
    """Return the sum of a <minimize> or <maximize>, or None if it is anything else."""
    try:
        term = _term(source, element, scope, variables)
        total = tidied(Grounder({}, variables, budget).sum(term), variables)
    except Mistake:
        return None
    return total if is_over_atoms(total) else None


def _term(source: Source, element: Element, scope: Scope, variables: Container[str]) -> Formula:
    kind, at = element.attributes.get("type", "expression"), element.start
    tags = [child.tag for child in element.children]
    if element.tag not in ("minimize", "maximize") or (tags and element.text.strip()):
        raise Mistake(at, "this is no objective", _UNSUPPORTED)
    if kind == "expression" and not tags:
        return expression(source, element.text, variables, at)
    if kind != "sum" or tags not in ([], ["list"], ["list", "coeffs"]):
        raise Mistake(at, "this is no sum", _UNSUPPORTED)
    names = scope((element.child("list") or element).text, element)
    coefficients = element.child("coeffs")
    weights = _integers(coefficients.text, len(names), at) if coefficients else [1] * len(names)
    pairs = zip(weights, names, strict=True)
    return weighted_sum([(weight, Atom(name, at, quoted=True)) for weight, name in pairs], at)


def _integers(text: str, count: int, at: int) -> list[int]:
    """Read so many integers."""
    words = repeated(text.split(), at)
    if len(words) != count or not all(re.fullmatch(r"[-+]?[0-9]{1,100}", word) for word in words):
        raise Mistake(at, "the coefficients do not fit the variables", _UNSUPPORTED)
    return list(map(int, words))
