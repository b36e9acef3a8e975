"""Checks every element, attribute and text of an XCSP file against what kbc reads.

The readers look only for what they know, so a constraint or an attribute that they passed over
would silently change the problem. This check runs first. Whatever the readers do not use is either
listed here as carrying no meaning, or is refused or warned about by name.
"""

import re
from typing import NamedTuple

from kbc.errors import Faults, InputError
from kbc.formats.xcsp.globals import PARTS
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.language.source import Source

SUPPORTED = "kbc reads extension, intension, allDifferent, sum, count, instantiation and ordered"


class _Shape(NamedTuple):
    """The children, attributes and text that an element may have.

    Names are separated by spaces. A child with a `*` may be repeated.
    """

    children: str = ""
    attributes: str = ""
    has_text: bool = False
    tally: str = ""  # the attribute that states the number of children, if there is one


_TEXT = _Shape(has_text=True)
_KINDS = ("extension", "intension", "allDifferent", *PARTS)
_CONSTRAINTS = _Shape(" ".join(f"{kind}*" for kind in (*_KINDS, "group", "block")))
_VERSION_3 = {
    "instance": _Shape("variables* constraints* objectives* annotations*", "format type"),
    "variables": _Shape("var* array*"),
    "var": _Shape("", "type as", True),
    "domain": _Shape("", "for", True),
    "array": _Shape("domain*", "type as size startIndex", True),
    "constraints": _CONSTRAINTS,
    "block": _CONSTRAINTS,
    "group": _Shape(" ".join([*_KINDS, "args*"])),
    "extension": _Shape("list supports conflicts"),
    "intension": _Shape("function", "", True),
    "allDifferent": _Shape("list", "", True),
    **dict.fromkeys(("list", "supports", "conflicts", "function", "args"), _TEXT),
    **dict.fromkeys(("coeffs", "condition", "values", "operator", "lengths"), _TEXT),
    **{kind: _Shape(" ".join(parts)) for kind, parts in PARTS.items()},
}
_VERSION_2 = {
    "instance": _Shape("presentation domains variables relations predicates constraints"),
    "presentation": _Shape(
        "",
        "format type version nbSolutions solution maxConstraintArity minViolatedConstraints",
        True,
    ),
    "domains": _Shape("domain*", tally="nbDomains"),
    # Renault's `optional` names the value, already in the domain, that stands for "absent".
    "domain": _Shape("", "nbValues optional", True),
    "variables": _Shape("variable*", tally="nbVariables"),
    "variable": _Shape("", "domain"),
    "relations": _Shape("relation*", tally="nbRelations"),
    "relation": _Shape("", "arity nbTuples semantics", True),
    "predicates": _Shape("predicate*", tally="nbPredicates"),
    "predicate": _Shape("parameters expression functional"),
    "expression": _Shape("functional math postfix infix"),
    "constraints": _Shape("constraint*", tally="nbConstraints"),
    "constraint": _Shape("parameters", "arity scope reference"),
    **dict.fromkeys(("parameters", "functional"), _TEXT),
}
# These are not looked into: hints for a search, the objectives (which have their own reader), and
# other notations for the <functional> beside them.
_OPAQUE = {"annotations", "objectives", "math", "postfix", "infix"}
_LABELS = re.compile(r"id|name|note|class|comment|description|xmlns(:.*)?|xsi:.*|xml:.*")
_CHANGES_THE_MEANING = re.compile(r"type|as|size|startIndex|offset|collect|h?reified.*|.*Cost")
_PROBLEM_TYPES = {"csp", "cop", "?", ""}
_SPAN = re.compile(r"(?<![0-9])([-+]?[0-9]{1,18})\.\.([-+]?[0-9]{1,18})")
_TUPLE = re.compile(r"\([^()]*\)")


def account_for(source: Source, root: Element, is_version_2: bool) -> None:
    """Refuse, or warn about, everything under `root` that the reader would pass over."""
    shapes = _VERSION_2 if is_version_2 else _VERSION_3
    pending = [root]
    warned = set[str]()
    with Faults() as faults:
        while pending:
            element = pending.pop()
            shape = shapes[element.tag]
            try:
                _check_attributes(source, element, shape, warned)
                _check_text(source, element, shape)
            except InputError as error:
                faults.add(error)
            known = _known_children(source, element, shape, faults)
            pending += [child for child in reversed(known) if child.tag not in _OPAQUE]


def unsupported(element: Element, what: str | None = None) -> Mistake:
    """Return the error for something that kbc cannot read: `what`, or else the element's tag."""
    return Mistake(element.start, f"{what or f'<{element.tag}>'} is not supported", SUPPORTED)


def _refuse(source: Source, element: Element, what: str) -> None:
    source.refuse(element.start, f"{what} is not supported", SUPPORTED)


def _check_attributes(source: Source, element: Element, shape: _Shape, warned: set[str]) -> None:
    tag = element.tag
    attributes = element.attributes
    for name in attributes:
        if name == shape.tally or name in shape.attributes.split() or _LABELS.fullmatch(name):
            continue
        if _CHANGES_THE_MEANING.fullmatch(name):
            _refuse(source, element, f"the attribute '{name}' of <{tag}>")
        elif name not in warned:
            warned.add(name)
            message = f"the attribute '{name}' of <{tag}> is not understood, and is ignored"
            source.warn(source.line_of(element.start), message)
    kind = attributes.get("type", "")
    if tag in ("instance", "presentation") and kind.lower() not in _PROBLEM_TYPES:
        _refuse(source, element, f"a problem of type {kind}")
    if tag == "array" and attributes.get("startIndex", "0") != "0":
        _refuse(source, element, "a startIndex other than 0")
    if tag == "array" and not re.fullmatch(r"(\s*\[[0-9]{1,9}\])+\s*", attributes.get("size", "")):
        _refuse(source, element, "an array whose size is not like [3][4]")
    check_count(source, element, shape.tally, len(element.children))


def check_count(source: Source, element: Element, attribute: str, found: int) -> None:
    """Warn if an element's `attribute` states a number other than the one that was `found`."""
    stated = element.attributes.get(attribute, "").strip()
    if stated and stated != str(found):
        message = f'<{element.tag}> says {attribute}="{stated[:20]}"; found {found}'
        source.warn(source.line_of(element.start), message)


def _check_text(source: Source, element: Element, shape: _Shape) -> None:
    text = element.text.strip()
    tag = element.tag
    if not text or tag == "presentation":
        return
    if not shape.has_text or (element.children and shape.children) or "as" in element.attributes:
        _refuse(source, element, f"the text '{text.split()[0][:40]}' in this <{tag}>")
    if tag in ("supports", "conflicts") and "(" in text:
        rest = _TUPLE.sub(" ", text).split()
        if rest:
            _refuse(source, element, f"'{rest[0][:40]}' between tuples")
    if ".." in text:
        for span in _SPAN.finditer(text):
            if int(span[1]) > int(span[2]):
                _refuse(source, element, f"the empty range {span[0]}")


def _known_children(
    source: Source, element: Element, shape: _Shape, faults: Faults
) -> list[Element]:
    """Return the children that the shape allows, and add an error to `faults` for each other."""
    allowed = shape.children.split()
    known = []
    taken = set()
    for place, child in enumerate(element.children):
        tag = child.tag
        # A table has <supports> or <conflicts>, but not both.
        role = "tuples" if tag in ("supports", "conflicts") else tag
        try:
            if tag not in allowed and f"{tag}*" not in allowed:
                _refuse(source, child, f"<{tag}> in <{element.tag}>")
                continue
            if role in taken and tag in allowed:
                _refuse(source, child, f"a further <{tag}> in <{element.tag}>")
            elif element.tag == "group" and (tag == "args") != (place > 0):
                _refuse(source, child, f"<{tag}> at this place in a <group>")
        except InputError as error:
            faults.add(error)
            continue
        taken.add(role)
        known.append(child)
    if element.tag == "group" and len(element.children) < 2:
        _refuse(source, element, "a <group> without <args>")
    return known
