"""Reads XCSP3's objectives as quantities, if they are sums of linear terms, tests and distances.

Most objectives are added to the vocabulary after the constraints have been encoded, by
`with_objectives`. One that mentions a wide variable affects which atoms that variable gets, so
`wide_objectives` must declare it before the encoding. An objective of any other form is ignored
with a warning, since the constraints are still of use without it.
"""

import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.vocabulary import Objective, Vocabulary, unused_name
from kbc.errors import InputError
from kbc.formats.xcsp.globals import as_words, repeated
from kbc.formats.xcsp.intension import expression
from kbc.formats.xml_tree import Element
from kbc.language.arithmetic import Sum
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake
from kbc.language.program import ground
from kbc.language.quantities import tidied
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration, Sets
from kbc.language.terms import compare, number, weighted_sum

Expand = Callable[[str, Element], list[str]]  # `Instance.expand`
_UNSUPPORTED = "kbc optimizes linear sums"
_DISTANCE = re.compile(r"(dist|abs)\((.*)\)")
# Each step of a distance is a comparison over two whole domains, so their size grows as its square.
_WIDEST_DISTANCE = 200
_SIZE_OF_A_STEP = 200


def wide_objectives(
    source: Source,
    sections: Sequence[Element],
    expand: Expand,
    variables: Mapping[str, Declaration],
    wide: Container[str],
    budget: Budget,
) -> dict[int, Declaration]:
    """Return a declaration for each linear objective over wide variables, by its offset."""
    found: dict[int, Declaration] = {}
    taken = set(variables)
    for element in (
        each for section in sections if wide and _is_ordered(section) for each in section.children
    ):
        at, name = element.start, unused_name("objective", taken)
        try:
            texts = list(_terms(element, expand))
            words = {word: None for _, text in texts for word in re.findall(r"[^\s(),]+", text)}
            if not any(word in wide for word in words):
                continue
            terms = [(weight, expression(source, text, variables, at)) for weight, text in texts]
            quantity = Declaration("quantity", [Atom(name, at)], weighted_sum(terms, at))
            own = [*(variables[word] for word in words if word in variables), quantity]
            ground([(source, each) for each in own], budget)  # This fails if it is not linear.
        except (Mistake, InputError):
            continue
        found[at] = quantity
        taken.add(name)
    return found


def with_objectives(
    source: Source,
    section: Element,
    expand: Expand,
    vocabulary: Vocabulary,
    declared: Mapping[int, Declaration],
    budget: Budget,
) -> Vocabulary:
    """Add the objectives of one <objectives>, with a quantity for each that is not `declared`."""
    quantities, objectives = dict(vocabulary.quantities), list(vocabulary.objectives)
    variables = vocabulary.variables
    for element in section.children:
        name = None
        if element.start in declared:
            name = getattr(declared[element.start].names[0], "name", None)
        elif _is_ordered(section) and (total := _sum(source, element, expand, variables, budget)):
            name = unused_name("objective", {*variables, *vocabulary.numbers.coded, *quantities})
            quantities[name] = total
        else:
            message = "the objective is ignored: it is not a linear sum, or not one of a sequence"
            source.warn(source.line_of(element.start), message)
        objectives.append(Objective(name, element.tag == "maximize"))
    return replace(vocabulary, quantities=quantities, objectives=tuple(objectives))


def _is_ordered(section: Element) -> bool:
    """Say whether the section has just one objective, or ranks them lexicographically."""
    return len(section.children) < 2 or section.attributes.get("combination") == "lexico"


def _sum(
    source: Source, element: Element, expand: Expand, variables: Sets, budget: Budget
) -> Sum | None:
    """Return the sum of a <minimize> or <maximize>, or None if it is anything else."""
    grounder, total = Grounder({}, variables, budget), Sum()
    try:
        for weight, text in _terms(element, expand):
            total.add(_value(source, text, grounder, element.start), weight)
            check_ground_size(len(total.counted) * _SIZE_OF_A_STEP, element.start)
    except Mistake:
        return None
    return tidied(total, variables)


def _terms(element: Element, expand: Expand) -> Iterable[tuple[int, str]]:
    """Return each term's coefficient and expression."""
    kind, at = element.attributes.get("type", "expression"), element.start
    tags = [child.tag for child in element.children]
    if element.tag not in ("minimize", "maximize") or (tags and element.text.strip()):
        raise Mistake(at, "this is no objective", _UNSUPPORTED)
    if kind == "expression" and not tags:
        return [(1, as_words(element.text).strip())]
    if kind != "sum" or tags not in ([], ["list"], ["list", "coeffs"]):
        raise Mistake(at, "this is no sum", _UNSUPPORTED)
    texts = expand(as_words((element.child("list") or element).text), element)
    coefficients = element.child("coeffs")
    weights = _integers(coefficients.text, len(texts), at) if coefficients else [1] * len(texts)
    return zip(weights, texts, strict=True)


def _value(source: Source, text: str, grounder: Grounder, at: int) -> Sum:
    """Return one term of an objective as a sum. It may be a `dist` or an `abs` as a whole."""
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
    # |t| is the number of true tests among t >= 1, t >= 2, ... and t <= -1, t <= -2, ...
    steps = [(">=", k) for k in range(1, high + 1)] + [("<=", k) for k in range(low, 0)]
    tests = (compare(term, sign, number(bound, at)) for sign, bound in steps)
    return Sum(counted=[(1, grounder.formula(test, {})) for test in tests])


def _integers(text: str, count: int, at: int) -> list[int]:
    """Read exactly `count` integers."""
    words = repeated(text.split(), at)
    if len(words) != count or not all(re.fullmatch(r"[-+]?[0-9]{1,100}", word) for word in words):
        raise Mistake(at, "the coefficients do not fit the variables", _UNSUPPORTED)
    return list(map(int, words))
