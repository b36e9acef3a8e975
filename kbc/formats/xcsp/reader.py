"""Reads an XCSP file of either version into a theory.

The variables and constraints become statements of kbc's own language, which are then grounded and
encoded like any others. Objectives are read in two steps, one on each side of the encoding, for
the reason that `objectives` gives.
"""

from dataclasses import replace

from kbc.budget import Budget
from kbc.formats.loaded import Loaded, from_statements
from kbc.formats.xcsp.instance import Instance
from kbc.formats.xcsp.objectives import wide_objectives, with_objectives
from kbc.formats.xcsp.schema import account_for, unsupported
from kbc.formats.xcsp.version2 import read_version_2
from kbc.formats.xcsp.version3_constraints import read_constraints
from kbc.formats.xcsp.version3_variables import read_variables
from kbc.formats.xml_tree import Element, parse_xml
from kbc.language.ground_program import located_in
from kbc.language.mistakes import Mistake
from kbc.language.source import Source


def read_xcsp(source: Source, budget: Budget) -> Loaded:
    root = parse_xml(source)
    instance = Instance(source, budget)
    with located_in(source):
        if root.tag != "instance":
            raise Mistake(
                root.start, f"expected <instance>, found <{root.tag}>", "this is not XCSP"
            )
        is_version_2 = root.child("presentation", "domains") is not None
        account_for(source, root, is_version_2)
        if is_version_2:
            read_version_2(instance, root)
        else:
            _read_version_3(instance, root)
    objectives = [each for each in root.children if each.tag == "objectives"]
    return _encoded(instance, objectives, budget)


def _read_version_3(instance: Instance, root: Element) -> None:
    for section in root.children:
        if section.tag == "variables":
            read_variables(instance, section)
        elif section.tag == "constraints":
            read_constraints(instance, section)
        elif section.tag not in ("objectives", "annotations"):
            raise unsupported(section)


def _encoded(instance: Instance, objectives: list[Element], budget: Budget) -> Loaded:
    """Encode the instance, with a quantity for each objective in the <objectives> elements."""
    source = instance.source
    expand = instance.expand
    declared = wide_objectives(
        source, objectives, expand, instance.declarations, instance.wide, budget
    )
    loaded = from_statements(source, [*instance.statements, *declared.values()], budget)
    vocabulary = loaded.theory.vocabulary
    for section in objectives:
        vocabulary = with_objectives(source, section, expand, vocabulary, declared, budget)
    return replace(loaded, theory=replace(loaded.theory, vocabulary=vocabulary))
