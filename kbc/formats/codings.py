"""The part of a .kbc file's description that version 3 adds: wide variables and their encoding.

A wide variable has too many values for an atom each. Its domain is stored as ranges, and its
*coding* as the cuts and options from which its atoms follow. The functions that read a description
raise ValueError or TypeError if it is malformed, and `container` reports that as a damaged file.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from kbc.encoding.vocabulary import Vocabulary
from kbc.formats.amounts import number_in, number_text, of_type
from kbc.language.coding import Coding
from kbc.language.domains import BOTTOM, BUILT_IN, TOP, Cut, Domain, cut_at, is_listable
from kbc.language.numbers import Numbers
from kbc.limits import MAX_DIGITS

_ENDS = {"-inf": BOTTOM, "inf": TOP}


def describe(vocabulary: Vocabulary) -> dict[str, Any]:
    """Describe the sets that are kept as ranges. The lists of version 1 then leave them out."""
    numbers, domains = vocabulary.numbers, vocabulary.domains
    return {
        "variables": {n: v for n, v in vocabulary.variables.items() if n not in numbers.domains},
        "domains": {n: v for n, v in domains.items() if not isinstance(v, Domain)},
        "wide_domains": {n: _described(v) for n, v in domains.items() if isinstance(v, Domain)},
        "wide_variables": {name: _described(domain) for name, domain in numbers.domains.items()},
        "codings": {
            name: [
                list(map(_cut_text, coding.cuts)),
                coding.is_binary,
                coding.is_early,
                coding.shift,
            ]
            for name, coding in numbers.coded.items()
        },
        "relations": list(numbers.relations),
    }


def with_codings(vocabulary: Vocabulary, description: Mapping[str, Any]) -> Vocabulary:
    def items(key: str) -> Any:
        return of_type(dict, description.get(key)).items()

    numbers = Numbers({name: _domain(stored) for name, stored in items("wide_variables")})
    for name, (cuts, is_binary, is_early, shift) in items("codings"):
        domain = numbers.domains.get(name)
        if not domain or (of_type(bool, is_binary) and not (domain.step and domain.size)):
            raise ValueError("a variable does not fit its encoding")
        coding = numbers.coded[name] = Coding(name, domain, _cuts(domain, cuts), is_binary)
        coding.is_early, coding.shift = of_type(bool, is_early), of_type(int, shift)
    numbers.relations = {
        of_type(str, name): None for name in of_type(list, description.get("relations"))
    }
    listed = {n: domain for n, domain in numbers.domains.items() if n not in numbers.coded}
    if not all(domain and is_listable(domain) for domain in listed.values()):
        raise ValueError("a variable has no encoding")
    found = replace(
        vocabulary,
        variables={**vocabulary.variables, **{name: tuple(d) for name, d in listed.items()}},
        domains={**vocabulary.domains, **{n: _domain(each) for n, each in items("wide_domains")}},
        numbers=numbers,
    )
    if not set(found.atoms).issuperset([*found.owners, *found.choices]):
        raise ValueError("a variable has an unknown atom")
    return found


def _described(domain: Domain) -> list[Any]:
    grid = number_text(domain.step), number_text(domain.origin), domain.places
    return [list(map(_cut_text, domain.cuts)), *grid, domain.kind, domain.names, domain.is_endless]


def _cut_text(cut: Cut) -> list[Any]:
    return [str(cut[0]) if isinstance(cut[0], float) else number_text(cut[0]), cut[1]]


def _domain(stored: Any) -> Domain:
    cuts, step, origin, places, kind, names, is_endless = stored
    names = tuple(of_type(str, name) for name in of_type(list, names))
    grid = number_in(step), number_in(origin), of_type(int, places)
    shape = Domain((), *grid, kind, names, of_type(bool, is_endless))
    domain = replace(shape, cuts=tuple(_cuts(shape, cuts)))
    whole = BUILT_IN.get(kind)
    is_sound = kind != "integer" and whole and len(domain.cuts) % 2 == 0 and shape.step >= 0
    if not (is_sound and whole and 0 <= places <= MAX_DIGITS and not domain - whole):
        raise ValueError("a domain is wrong")
    if any(number * 10**places % 1 for number in grid[:2]) or (kind != "number" and grid[0] < 1):
        raise ValueError("a domain has the wrong step")
    return domain


def _cuts(domain: Domain, stored: Any) -> list[Cut]:
    cuts = [_ENDS.get(text) or (number_in(text), of_type(bool, above)) for text, above in stored]
    finite = (cut for cut in cuts if cut not in (BOTTOM, TOP))
    if any(a >= b for a, b in pairwise(cuts)) or any(cut_at(domain, *c) != c for c in finite):
        raise ValueError("a variable is cut in the wrong places")
    return cuts
