"""Reads the <constraints> of XCSP3, each of which becomes one rule.

A <block> only gathers constraints, and is flattened. A <group> holds a *template*, which is a
constraint with the placeholders `%0`, `%1` and `%...`, and then one <args> for each use of it. A
constraint outside a group is read as a template with no arguments.
"""

import re
from collections.abc import Iterator
from functools import partial

from kbc.formats.xcsp.domains import is_among, is_wide, listed, ranges_of
from kbc.formats.xcsp.globals import PARTS, as_words, expression_of
from kbc.formats.xcsp.instance import Instance
from kbc.formats.xcsp.schema import unsupported
from kbc.formats.xcsp.tables import Row, add_table, parse_rows
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.language.syntax import negation

_PLACEHOLDER = re.compile(r"%([0-9]{1,9})")
# The children that each kind of constraint may have. The other kinds are in `globals.PARTS`.
_CHILDREN = {
    "extension": {"list", "supports", "conflicts"},
    "intension": {"function"},
    "allDifferent": {"list"},
}


def read_constraints(instance: Instance, section: Element) -> None:
    for element in _flattened(section):
        if element.tag != "group":
            _Template(instance, element).add(element, [])
        elif uses := element.children[1:]:
            template = _Template(instance, element.children[0])
            for use in uses:
                template.add(use, instance.expand(as_words(use.text), use))


def _flattened(parent: Element) -> Iterator[Element]:
    """Yield the children of an element, with each <block> replaced by what it holds."""
    pending = parent.children[::-1]
    while pending:
        element = pending.pop()
        if element.tag == "block":
            pending += element.children[::-1]
        else:
            yield element


class _Template:
    """A constraint as it is written, which can be added once for each list of arguments.

    Each rule stands at its `place`: the <args> in a group, and otherwise the constraint itself.
    """

    def __init__(self, instance: Instance, element: Element) -> None:
        self._instance, self._element = instance, element
        # The expression or the list of variables may be wrapped in a child, or stand bare.
        self._subject = element.child("list", "function") or element
        parts = element.children if element.tag in PARTS else []
        texts = [each.text for each in parts or [self._subject]]
        numbers = (int(number) for text in texts for number in _PLACEHOLDER.findall(text))
        self._numbered_count = max(numbers, default=-1) + 1
        self._takes_the_rest = any("%..." in text for text in texts)
        self._rows: list[Row] | None = None  # a table's tuples, parsed once for the whole group

    def add(self, place: Element, arguments: list[str]) -> None:
        """Add the rule that the template states for these arguments."""
        self._check_arguments(place, arguments)
        kind = self._element.tag
        if kind in PARTS:
            self._add_global(place, arguments)
            return
        self._check_shape()
        subject = self._filled(self._subject, arguments)
        if kind == "intension":
            self._instance.add_intension(place, subject)
        elif kind == "allDifferent":
            self._add_all_different(place, subject)
        else:
            self._add_extension(place, subject)

    def _check_arguments(self, place: Element, arguments: list[str]) -> None:
        if len(arguments) < self._numbered_count:
            raise Mistake(place.start, "there are too few arguments", "give one for each %")
        if len(arguments) > self._numbered_count and not self._takes_the_rest:
            source = self._instance.source
            source.warn(source.line_of(place.start), "some arguments are not used")

    def _check_shape(self) -> None:
        """Refuse a kind, a child or an attribute that kbc does not read.

        `schema` has refused most of these already. But it only warns about an unknown attribute,
        and about anything in a text that the first release compiled.
        """
        element = self._element
        tags = [child.tag for child in element.children]
        if element.tag not in _CHILDREN:
            raise unsupported(element)
        if not set(tags) <= _CHILDREN[element.tag] or len(set(tags)) < len(tags):
            raise unsupported(element, f"<{element.tag}> with <{tags[-1]}>")
        for attribute in element.attributes:
            if attribute not in ("id", "note", "class"):
                raise unsupported(element, f"the attribute '{attribute}'")

    def _filled(self, part: Element, arguments: list[str]) -> str:
        """Return a part's text with its placeholders filled. `%...` takes the unnumbered rest."""
        separator = ", " if self._element.tag == "intension" else " "
        text = _PLACEHOLDER.sub(lambda match: arguments[int(match[1])], part.text)
        return text.replace("%...", separator.join(arguments[self._numbered_count :]))

    def _add_global(self, place: Element, arguments: list[str]) -> None:
        parts = {child.tag: self._filled(child, arguments) for child in self._element.children}
        expand = partial(self._instance.expand, element=place)
        text = expression_of(self._element.tag, parts, expand, place.start)
        self._instance.count_operands(text.count(","), place)
        self._instance.add_intension(place, text)

    def _add_all_different(self, place: Element, text: str) -> None:
        """Add an allDifferent over variables, or over expressions such as `add(q[1],1)`."""
        instance = self._instance
        items = instance.expand(as_words(text), place)
        if all(item in instance.atoms for item in items):
            instance.add_all_different(place, items)
            return
        instance.count_operands(len(items) * len(text), place)
        # A single item is compared with itself, so that a mistake in it is still found.
        rule = f"ne({','.join(items)})" if len(items) > 1 else f"eq({items[0]},{items[0]})"
        instance.add_intension(place, rule)

    def _add_extension(self, place: Element, variables: str) -> None:
        instance = self._instance
        tuples = self._element.child("supports", "conflicts")
        if tuples is None:
            hint = "add <supports> or <conflicts>"
            raise Mistake(self._element.start, "there are no tuples", hint)
        scope = instance.scope(variables, place)
        supports = tuples.tag == "supports"
        if self._rows is None:
            self._rows = parse_rows(re.findall(r"\(([^()]*)\)", tuples.text), tuples)
        rows = self._rows
        if not rows:  # A table of one variable lists values and ranges, without brackets.
            ranges = ranges_of(tuples.text, tuples)
            if len(scope) == 1 and (scope[0] in instance.wide or is_wide(ranges)):
                instance.count_operands(len(ranges), place)
                among = is_among(scope[0], ranges, place.start)
                instance.add_rule(place, among if supports else negation(among), is_ground=False)
                return
            rows = [[value] for value in listed(ranges, tuples)]
        add_table(instance, place, scope, rows, supports)
