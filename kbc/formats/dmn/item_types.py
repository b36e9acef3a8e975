"""Resolves a `typeRef` to a built-in type, or to an <itemDefinition> of the file.

A definition may narrow another, so a chain of them is followed to its end. The nearest list of
allowed values is the one that counts. An unknown type gets a warning and is treated as `Any`.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from kbc.formats.dmn.cells import UnaryTests, is_any, read_cell
from kbc.formats.dmn.constants import TooLong, normalised
from kbc.formats.dmn.notes import Notes, shortened
from kbc.formats.dmn.schema import children, name_of, text_of
from kbc.formats.xml_tree import Element
from kbc.limits import MAX_DMN_DEPTH


class Type(NamedTuple):
    """What a declared type says about a value. For `Any`, every field has its default."""

    kind: str | None = None
    is_whole: bool = False  # whether its numbers are integers
    allowed: UnaryTests | None = None
    is_list: bool = False
    # These are looked into only when a path names them, so a type may contain itself.
    components: Mapping[str, Element] = {}


ANY = Type()
_BUILT_IN = {
    "string": Type("text"),
    "boolean": Type("boolean"),
    "date": Type("date"),
    "list": Type(is_list=True),
    **dict.fromkeys(("number", "double", "decimal", "float"), Type("number")),
    **dict.fromkeys(("integer", "long", "int", "short"), Type("number", is_whole=True)),
    # For these, the kind is taken from the cells.
    **dict.fromkeys(("", "any", "<undefined>", "undefined", "context", "function", "range"), ANY),
    **dict.fromkeys(("time", "datetime", "dateandtime", "duration", "collection"), ANY),
    **dict.fromkeys(("daytimeduration", "daysandtimeduration"), ANY),
    **dict.fromkeys(("yearmonthduration", "yearsandmonthsduration"), ANY),
}


class Types:
    def __init__(self, root: Element, notes: Notes) -> None:
        self._notes = notes
        self._named = {name_of(each): each for each in children(root, "itemDefinition")}
        self._known: dict[int, Type] = {}

    def of(self, element: Element | None) -> Type:
        """Return the type that an element has or defines."""
        if element is None:
            return ANY
        if id(element) not in self._known:
            self._known[id(element)] = self._followed(element)
        return self._known[id(element)]

    def _followed(self, element: Element) -> Type:
        """Go from a type to the one that it narrows, until one is built in or has components."""
        allowed, is_list, seen = None, False, {id(element)}
        while len(seen) <= MAX_DMN_DEPTH:
            constraint = element.child("allowedValues") or element.child("typeConstraint")
            allowed = allowed or declared_values(constraint, self._notes)
            is_list = is_list or element.attributes.get("isCollection") in ("true", "1")
            if components := children(element, "itemComponent"):
                return Type(is_list=is_list, components={name_of(c): c for c in components})
            inner = element.child("typeRef")
            written = " ".join(inner.text.split()) if inner else name_of(element, "typeRef")
            # DMN 1.1 puts a prefix or a namespace in front.
            name = re.split("[:}]", written)[-1]
            is_feel = written.startswith("feel:") or not written
            narrowed = None if is_feel else self._named.get(written) or self._named.get(name)
            if narrowed is None or id(narrowed) in seen:
                base = _BUILT_IN.get(name.replace(" ", "").lower())
                if base is None:
                    message = "these types are not defined here, so the cells tell their values"
                    self._notes.add(element.start, message, written)
                base = base or ANY
                kind = base.kind or (allowed.kind if allowed else None)
                return Type(kind, base.is_whole, allowed, is_list or base.is_list)
            seen.add(id(narrowed))
            element = narrowed
        message = f"this type is defined through more than {MAX_DMN_DEPTH} others"
        raise self._notes.source.error(element.start, message)


def declared_values(element: Element | None, notes: Notes) -> UnaryTests | None:
    """Read a list of allowed values. Return None if there is none, or kbc cannot use it."""
    text = normalised(text_of(element))
    if element is None or is_any(text):
        return None
    try:
        cell = read_cell(text)
    except TooLong as error:
        raise error.at(notes.source, element.start) from None
    if cell is None or cell.has_an_empty_range:
        message = "these allowed values are no set of constants, and were passed over"
        notes.add(element.start, message, f"`{shortened(text)}`")
        return None
    return cell if cell.kind else None
