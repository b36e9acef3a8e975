"""Reads FeatureIDE's XML, plain or extended with attributes.

The tree is in <struct>, where a feature's tag says how its children are grouped: <and>, <or> or
<alt>. Each <rule> in <constraints> is a formula of nested elements. An unknown element is refused,
and an unknown XML attribute gets a warning, so that no constraint is lost unnoticed.
"""

import re
from collections.abc import Iterator

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.feature_model import Constraint, FeatureModel, FeatureNode, Group, Span
from kbc.formats.features.attributes import Attribute, assign_amounts, number_of
from kbc.formats.features.formulas import uvl_text
from kbc.formats.features.rules import from_model
from kbc.formats.loaded import Loaded
from kbc.formats.xml_tree import Element, parse_xml
from kbc.language.source import Source
from kbc.language.syntax import Atom, Compound, Formula, Op, joined
from kbc.language.terms import call, number
from kbc.recursion import Steps, run

_GROUPS = {"and": None, "feature": None, "or": "or", "alt": "alternative"}
# Each connective has the least and the most operands that it takes.
_CONNECTIVES = {
    "not": (Op.NOT, 1, 1),
    "conj": (Op.AND, 1, None),
    "disj": (Op.OR, 1, None),
    "imp": (Op.IMPLIES, 2, 2),
    "eq": (Op.IFF, 2, 2),
    "atmost1": (None, 1, None),
}
# These say how a model is drawn, described, analysed or composed, and not what it allows.
_SETTINGS = ("properties", "calculations", "comments", "featureOrder", "colorSchemes")
_REMARKS = ("description", "graphics", "property", "tags")
_ATTRIBUTES = re.compile(
    r"name|abstract|mandatory|hidden|coordinates|chosenLayoutAlgorithm|xmlns.*|xsi:.*"
)


def read_featureide(source: Source, budget: Budget) -> Loaded:
    return from_model(source, featureide_model(source, budget), budget)


def featureide_model(source: Source, budget: Budget) -> FeatureModel:
    budget.stage("reading", len(source.text))
    reader = _Reader(source, budget)
    reader.read(parse_xml(source))
    assign_amounts(reader.attributes)
    return reader.model


class _Reader:
    def __init__(self, source: Source, budget: Budget) -> None:
        self._source = source
        self._budget = budget
        self._seen: set[str] = set()  # the XML attributes met so far, to warn of each only once
        self._is_ground = True
        self._parents: dict[FeatureNode, FeatureNode] = {}
        # By attribute name and feature: the fields of the recursive declaration that applies there.
        self._recursive: dict[str, dict[FeatureNode, dict[str, str]]] = {}
        self.attributes: list[Attribute] = []
        self.model = FeatureModel()

    def read(self, root: Element) -> None:
        if root.tag not in ("featureModel", "extendedFeatureModel"):
            raise self._error(root, f"expected <featureModel>, found <{root.tag}>")
        parts = list(self._children(root, ("struct", "constraints"), _SETTINGS))
        for struct in (part for part in parts if part.tag == "struct"):
            for element in self._children(struct, tuple(_GROUPS)):
                self._read_tree(element)
        if not self.model.features:
            raise self._error(root, "there are no features", "they stand in <struct>")
        lists = (part for part in parts if part.tag == "constraints")
        with Faults() as faults:
            for rule in self._budget.watching(
                r for each in lists for r in self._children(each, ("rule",))
            ):
                try:
                    self._read_rule(rule)
                except InputError as error:
                    faults.add(error)

    def _error(self, element: Element, message: str, hint: str | None = None) -> InputError:
        return self._source.error(element.start, message, hint)

    def _span(self, element: Element) -> Span:
        return self._source, element.start, element.end

    def _children(
        self, element: Element, known: tuple[str, ...], remarks: tuple[str, ...] = ()
    ) -> Iterator[Element]:
        """Yield the children that mean something, and refuse whatever is not known."""
        if element.text.strip():
            raise self._error(element, f"text in <{element.tag}> is not supported")
        for name in element.attributes if element.tag in _GROUPS or element.tag == "rule" else ():
            if name not in self._seen and not _ATTRIBUTES.fullmatch(name):
                message = (
                    f"the attribute '{name}' of <{element.tag}> is not understood, and is ignored"
                )
                self._source.warn(self._source.line_of(element.start), message)
            self._seen.add(name)
        for child in element.children:
            if child.tag in known:
                yield child
            elif child.tag not in remarks:
                raise self._error(child, f"<{child.tag}> in <{element.tag}> is not supported")
            elif child.children or child.text.strip():
                self.model.passed_over.add("descriptions and settings")

    def _flag(self, element: Element, name: str) -> bool:
        text = element.attributes.get(name, "false").strip().lower()
        if text not in ("true", "false"):
            raise self._error(element, f"{name} must be true or false")
        return text == "true"

    def _read_tree(self, top: Element) -> None:
        model = self.model
        pending: list[tuple[Element, Group | None]] = [(top, None)]
        while pending:
            element, group = pending.pop()
            if len(model.features) % 256 == 0:
                self._budget.check(element.start)
            name = element.attributes.get("name", "").strip()
            if not name:
                raise self._error(element, "this feature has no name")
            span = self._span(element)
            feature = model.add(FeatureNode(name, span, self._flag(element, "abstract")), group)
            if group is not None:
                self._parents[feature] = group.parent
            groups: dict[str, Group] = {}
            below = []
            children = list(self._children(element, (*_GROUPS, "attribute"), _REMARKS))
            members = sum(child.tag != "attribute" for child in children)
            for child in children:
                if child.tag == "attribute":
                    self._read_attribute(feature, child)
                    continue
                kind = self._relation(_GROUPS[element.tag], members, child)
                if kind not in groups:
                    groups[kind] = model.add_group(feature, kind, span)
                below.append((child, groups[kind]))
            pending += reversed(below)

    def _relation(self, choice: str | None, members: int, child: Element) -> str:
        """Return the kind of group that a child is in. In <or> or <alt>, `mandatory` is ignored."""
        is_mandatory = self._flag(child, "mandatory")
        if choice and members > 1:
            return choice
        if choice and not is_mandatory:
            message = "the only member of a choice is mandatory"
            is_mandatory = not self._source.was_misread(child.start, message, since=3)
        return "mandatory" if is_mandatory else "optional"

    def _read_attribute(self, feature: FeatureNode, element: Element) -> None:
        own = element.attributes
        name, text = (own.get(key, "").strip() for key in ("name", "value"))
        if "type" in own:
            if own.get("recursive", "").strip().lower() == "true":
                self._recursive.setdefault(name, {})[feature] = own
        else:
            own = self._declaration(feature, name) | own
        is_numeric, unit = own.get("type") in ("long", "double"), own.get("unit", "").strip()
        if not (is_numeric and name) or unit:
            self.model.passed_over.add("units, and attributes that are not numbers")
        if not name or text in ("", "null"):
            return
        if "type" not in element.attributes:
            if "type" not in own:
                message = f"'{name}' has no type here, and no recursive attribute above declares it"
                self._source.warn(self._source.line_of(element.start), message)
            elif is_numeric and self._source.was_misread(
                element.start, f"this {name} was left out", since=3
            ):
                return
        amount = number_of(text) if is_numeric else None
        if is_numeric and amount is None:
            raise self._error(element, f"the value of '{name}' is not a number")
        self.attributes.append(
            Attribute(feature, name, text, amount, unit, self._source, element.start)
        )

    def _declaration(self, feature: FeatureNode, name: str) -> dict[str, str]:
        """Return the type and unit that the nearest recursive attribute of this name hands down.

        FeatureIDE writes them only where the attribute is declared, and below it just the values.
        """
        declared = self._recursive.setdefault(name, {})
        path: list[FeatureNode] = []
        above: FeatureNode | None = feature
        while above is not None and above not in declared:
            path.append(above)
            above = self._parents.get(above)
        found = {} if above is None else declared[above]
        declared.update(dict.fromkeys(path, found))  # So no path is walked twice.
        return found

    def _read_rule(self, rule: Element) -> None:
        formulas = list(self._children(rule, ("var", *_CONNECTIVES), _REMARKS))
        if len(formulas) != 1:
            raise self._error(rule, "a rule holds one formula")
        self._is_ground = True
        formula = run(self._formula(formulas[0]))
        span = self._span(formulas[0])
        found = Constraint(formula, span, self._span(rule), uvl_text, is_ground=self._is_ground)
        self.model.constraints.append(found)

    def _atom(self, element: Element) -> Atom:
        name = element.text.strip()
        if element.children or name not in self.model.features:
            raise self._error(element, f"there is no feature '{name[:80]}'")
        return Atom(name, element.start, quoted=True)

    def _formula(self, element: Element) -> Steps[Formula]:
        if element.tag == "var":
            return self._atom(element)
        op, least, most = _CONNECTIVES[element.tag]
        operands = []
        for child in self._children(element, ("var", *_CONNECTIVES)):
            operands.append(
                self._atom(child) if child.tag == "var" else (yield self._formula(child))
            )
        if not least <= len(operands) <= (most or len(operands)):
            raise self._error(element, f"<{element.tag}> cannot have {len(operands)} operands")
        if op is None:
            self._is_ground = False
            return call("atmost", [number(1, element.start), *operands], element.start)
        return Compound(op, tuple(operands)) if op is Op.NOT else joined(op, operands)
