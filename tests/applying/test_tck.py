"""The test cases of DMN's own kit."""

from decimal import Decimal
from xml.etree import ElementTree

import pytest

import kbc
from tests import corpus

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")


def children(element, tag):
    return [each for each in element if each.tag.endswith("}" + tag)]


def value_of(element):
    for each in children(element, "list"):
        return [value_of(item) for item in each]
    if parts := children(element, "component"):
        return {each.get("name"): value_of(each) for each in parts}
    (value,) = children(element, "value")
    kind = next((text for key, text in value.attrib.items() if key.endswith("}type")), "")
    if kind.endswith(("decimal", "double")):
        return Decimal(value.text)
    return value.text == "true" if kind.endswith("boolean") else value.text


def flattened(name, expected):
    """Name the parts of a result as kbc does. A list of structures is a list for each part."""
    if isinstance(expected, dict):
        return {f"{name}.{key}": value for key, value in expected.items()}
    if isinstance(expected, list) and isinstance(expected[0], dict):
        return {f"{name}.{key}": tuple(item[key] for item in expected) for key in expected[0]}
    return {name: tuple(expected) if isinstance(expected, list) else expected}


def outcomes(path):
    """Yield for each test case the expected results, and those that kbc gives."""
    base = kbc.load(path.with_name(path.name.replace("-test-01.xml", ".dmn")))
    for case in children(ElementTree.parse(path).getroot(), "testCase"):
        (record,) = base.apply([{e.get("name"): value_of(e) for e in children(case, "inputNode")}])
        expected = {}
        for node in children(case, "resultNode"):
            expected |= flattened(node.get("name"), value_of(children(node, "expected")[0]))
        yield expected, {name: record.outputs[name] for name in expected}


@corpus.each("decisions/tck/level2/*-test-01.xml")
def test_level_2(path):
    pairs = list(outcomes(path))
    assert pairs
    assert [found for _, found in pairs] == [expected for expected, _ in pairs]


@corpus.each("decisions/tck/level3/*-test-01.xml")
def test_level_3_is_right_or_open(path):
    pairs = [(e[name], found[name]) for e, found in outcomes(path) for name in e]
    assert pairs
    assert all(found is None or found == expected for expected, found in pairs)
