"""XCSP3's objectives, as far as they are sums of linear terms, comparisons and distances."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.vocabulary import Objective, Vocabulary, unused_name
from kbc.formats.xcsp.globals import as_words, repeated
from kbc.formats.xcsp.intension import expression
from kbc.formats.xml_tree import Element
from kbc.language.arithmetic import Sum
from kbc.language.builder import Mistake
from kbc.language.grounding import Grounder
from kbc.language.quantities import tidied
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import Sets
from kbc.language.terms import compare, number

Scope = Callable[[str, Element], list[str]]
_UNSUPPORTED = "kbc optimizes linear sums"
_DISTANCE = re.compile(r"(dist|abs)\((.*)\)")
# Each step of a distance is a comparison over two whole domains, so their size grows as its square.
_WIDEST_DISTANCE = 200
_SIZE_OF_A_STEP = 200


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
    grounder, total = Grounder({}, variables, budget), Sum()
    try:
        for weight, text in _terms(element, scope):
            total.add(_value(source, text, grounder, element.start), weight)
            check_ground_size(len(total.counted) * _SIZE_OF_A_STEP, element.start)
    except Mistake:
        return None
    return tidied(total, variables)


def _terms(element: Element, scope: Scope) -> Iterable[tuple[int, str]]:
    """Return each term's coefficient and expression."""
    kind, at = element.attributes.get("type", "expression"), element.start
    tags = [child.tag for child in element.children]
    if element.tag not in ("minimize", "maximize") or (tags and element.text.strip()):
        raise Mistake(at, "this is no objective", _UNSUPPORTED)
    if kind == "expression" and not tags:
        return [(1, as_words(element.text).strip())]
    if kind != "sum" or tags not in ([], ["list"], ["list", "coeffs"]):
        raise Mistake(at, "this is no sum", _UNSUPPORTED)
    texts = scope(as_words((element.child("list") or element).text), element)
    coefficients = element.child("coeffs")
    weights = _integers(coefficients.text, len(texts), at) if coefficients else [1] * len(texts)
    return zip(weights, texts, strict=True)


def _value(source: Source, text: str, grounder: Grounder, at: int) -> Sum:
    distance = _DISTANCE.fullmatch(text)
    if distance is None:
        return grounder.sum(expression(source, text, grounder.variables, at))
    inner = f"sub({distance[2]})" if distance[1] == "dist" else distance[2]
    term = expression(source, inner, grounder.variables, at)
    linear = grounder.sum(term)
    weights = [weight for weight, _ in linear.counted]
    tables = [*linear.tables.values(), *((0, weight) for weight in weights)]
    low, high = (int(linear.constant + sum(map(end, tables))) for end in (min, max))
    if low >= 0 or high <= 0:
        return Sum().add(linear, 1 if low >= 0 else -1)
    if high - low > _WIDEST_DISTANCE:
        raise Mistake(at, "this distance has too many values", _UNSUPPORTED)
    # An absolute value is the number of steps away from 0 that its argument reaches.
    steps = [(">=", k) for k in range(1, high + 1)] + [("<=", k) for k in range(low, 0)]
    tests = (compare(term, sign, number(bound, at)) for sign, bound in steps)
    return Sum(counted=[(1, grounder.formula(test, {})) for test in tests])


def _integers(text: str, count: int, at: int) -> list[int]:
    """Read so many integers."""
    words = repeated(text.split(), at)
    if len(words) != count or not all(re.fullmatch(r"[-+]?[0-9]{1,100}", word) for word in words):
        raise Mistake(at, "the coefficients do not fit the variables", _UNSUPPORTED)
    return list(map(int, words))
