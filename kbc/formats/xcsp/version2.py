"""Reads the variables and constraints of XCSP 2.1.

This version defines things once and refers to them by name. A variable names its domain. A
constraint names a *relation*, which lists tuples, or a *predicate*, which is an expression with
parameters, or the global constraint allDifferent. The file also states how many values, tuples
and variables each thing has, and a wrong count gets a warning.
"""

import re
from collections.abc import Mapping

from kbc.formats.xcsp.domains import ranges_of
from kbc.formats.xcsp.instance import Instance
from kbc.formats.xcsp.schema import SUPPORTED, check_count, unsupported
from kbc.formats.xcsp.tables import add_table, parse_rows
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.language.source import Source

ByName = Mapping[str, Element]


def read_version_2(instance: Instance, root: Element) -> None:
    source = instance.source
    domains = _by_name(source, root, "domains")
    definitions = _by_name(source, root, "relations", "predicates")
    for definition in definitions.values():
        check_count(source, definition, "nbTuples", len(_tuple_texts(definition)))
    _declare_variables(instance, _by_name(source, root, "variables"), domains)
    if constraints := root.child("constraints"):
        for constraint in constraints.children:
            _add_constraint(instance, constraint, definitions)


def _by_name(source: Source, root: Element, *tags: str) -> ByName:
    """Index the children of the sections with these tags, which share one set of names."""
    found: dict[str, Element] = {}
    for section in filter(None, map(root.child, tags)):
        for each in section.children:
            name = each.attributes.get("name", "")
            if name in found:
                source.refuse(each.start, f"'{name}' is declared twice", "rename one")
            found[name] = each
    return found


def _declare_variables(instance: Instance, variables: ByName, domains: ByName) -> None:
    checked = set()  # the offsets of the domains whose nbValues has been checked
    for name, element in variables.items():
        domain = domains.get(element.attributes.get("domain", ""))
        if domain is None:
            raise Mistake(element.start, "this variable's domain is not declared", "see <domains>")
        instance.declare(name, ranges_of(domain.text, domain), element)
        if domain.start not in checked:
            checked.add(domain.start)
            count = len(instance.atoms[name]) + sum(map(len, instance.wide.get(name, ())))
            check_count(instance.source, domain, "nbValues", count)


def _add_constraint(instance: Instance, constraint: Element, definitions: ByName) -> None:
    reference = constraint.attributes.get("reference", "")
    scope = instance.scope(constraint.attributes.get("scope", ""), constraint)
    definition = definitions.get(reference)
    check_count(instance.source, constraint, "arity", len(scope))
    if definition is None or definition.tag != "predicate":
        _check_parameters(instance.source, constraint, scope, is_table=definition is not None)
    if reference.lower() == "global:alldifferent":
        instance.add_all_different(constraint, scope)
    elif definition is None:
        raise unsupported(constraint, f"the constraint '{reference}'")
    elif definition.tag == "predicate":
        instance.add_intension(constraint, _instantiated(definition, constraint))
    else:
        semantics = definition.attributes.get("semantics")
        if semantics not in ("supports", "conflicts"):
            raise unsupported(definition, f"a relation with {semantics} semantics")
        rows = parse_rows(_tuple_texts(definition), definition)
        add_table(instance, constraint, scope, rows, semantics == "supports")


def _check_parameters(
    source: Source, constraint: Element, scope: list[str], is_table: bool
) -> None:
    """Refuse <parameters> that differ from the scope.

    A table or an allDifferent is read over its scope alone, so other parameters would be lost.
    Their order matters only for a table.
    """
    parameters = constraint.child("parameters")
    words = re.findall(r"[^\s\[\]]+", parameters.text) if parameters else []
    agree = words == scope if is_table else sorted(words) == sorted(scope)
    if parameters and words and not agree:
        message = f"{constraint.attributes.get('reference')} with these parameters"
        source.refuse(parameters.start, f"{message} is not supported", SUPPORTED)


def _tuple_texts(relation: Element) -> list[str]:
    return [text for text in relation.text.split("|") if text.strip()]


def _instantiated(predicate: Element, constraint: Element) -> str:
    """Return a predicate's expression, with the constraint's parameters in place of its own."""
    formal, actual = predicate.child("parameters"), constraint.child("parameters")
    body = (predicate.child("expression") or predicate).child("functional")
    # Each formal parameter is two words, as in `int X`.
    if not (formal and actual and body) or len(formal.text.split()) != 2 * len(actual.text.split()):
        raise unsupported(
            constraint, "a predicate without a functional expression and its parameters"
        )
    values = dict(zip(formal.text.split()[1::2], actual.text.split(), strict=True))
    # A word before an opening bracket is a function, even if a parameter has the same name.
    return re.sub(r"(?>[^\s(),]+)(?!\s*\()", lambda word: values.get(word[0], word[0]), body.text)
