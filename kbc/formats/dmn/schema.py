"""Parses a DMN file, checks every element and attribute, and keeps only those with a meaning.

Diagrams, documentation and vendors' extensions are dropped in silence. Anything else that kbc does
not read is named in a warning or an error, so that no logic is lost unnoticed. Later stages can
rely on the shape of the tree, and on a bound on its depth.
"""

import re

from kbc.budget import Budget
from kbc.formats.dmn.notes import Notes
from kbc.formats.xml_tree import Element, parse_xml
from kbc.limits import MAX_DMN_DEPTH

# These are the ways to compute a value, which DMN calls boxed expressions.
LOGIC = (
    *("literalExpression", "decisionTable", "context", "invocation", "functionDefinition"),
    *("list", "relation", "conditional", "filter", "for", "every", "some"),
)
_ONE = "|".join(LOGIC)
_MANY = " ".join(f"{tag}*" for tag in LOGIC)
_WITH_TEXT = (
    *("literalExpression", "inputExpression", "inputEntry", "outputEntry", "defaultOutputEntry"),
    *("inputValues", "outputValues", "allowedValues", "typeConstraint"),
)
_TYPE = "typeRef allowedValues typeConstraint itemComponent*"
# The children that each element may have. One with a `*` may be repeated, and `|` means "one of".
_SHAPES = {
    "definitions": "import* itemDefinition* inputData* decision* businessKnowledgeModel*",
    "itemDefinition": _TYPE,
    "itemComponent": _TYPE,
    "inputData": "variable",
    "decision": f"variable informationRequirement* {_ONE}",
    "informationRequirement": "requiredDecision* requiredInput*",
    "businessKnowledgeModel": "variable encapsulatedLogic",
    "encapsulatedLogic": f"formalParameter* {_ONE}",
    "functionDefinition": f"formalParameter* {_ONE}",
    "decisionTable": "input* output* rule*",
    "input": "inputExpression inputValues",
    "output": "outputValues defaultOutputEntry",
    "rule": "inputEntry* outputEntry*",
    "context": "contextEntry*",
    "contextEntry": f"variable {_ONE}",
    "invocation": f"binding* {_ONE}",
    "binding": f"parameter {_ONE}",
    "relation": "column* row*",
    "conditional": "if then else",
    "filter": "in match",
    "for": "in return",
    **dict.fromkeys(("every", "some"), "in satisfies"),
    **dict.fromkeys(("list", "row"), _MANY),
    **dict.fromkeys(("if", "then", "else", "in", "match", "return", "satisfies"), _ONE),
    **dict.fromkeys(_WITH_TEXT, "text"),
}
# For each parent and child: the slot that the child fills, or None if it may be repeated.
_PLACES = {
    parent: {
        tag: None if word.endswith("*") else word
        for word in shape.split()
        for tag in word.rstrip("*").split("|")
    }
    for parent, shape in _SHAPES.items()
}
# These are for people, for diagrams or for deployment. A knowledge model is found by its name, so
# a knowledgeRequirement adds nothing, and a decision service only groups decisions.
_MEANINGLESS = frozenset(
    """DMNDI extensionElements description question allowedAnswers annotation annotationEntry
    textAnnotation association group elementCollection knowledgeSource authorityRequirement
    knowledgeRequirement decisionService performanceIndicator organizationUnit supportedObjective
    impactedPerformanceIndicator decisionMaker decisionOwner usingProcess usingTask
    functionItem""".split()  # noqa: SIM905
)
_ATTRIBUTES = frozenset(
    """id name label typeRef href hitPolicy aggregation isCollection expressionLanguage kind
    iteratorVariable namespace typeLanguage exporter exporterVersion preferredOrientation
    outputLabel importType locationURI xmlns""".split()  # noqa: SIM905
)
_NAMESPACE = re.compile(r"https?://www\.omg\.org/spec/DMN/([0-9]*)")
_VERSION_1_1 = "20151101"


def read_definitions(notes: Notes, budget: Budget) -> Element:
    """Parse the file, and return its root, with the namespace prefixes removed from all tags."""
    source = notes.source
    root = parse_xml(source, names_may_break=True)
    prefix, _, root.tag = root.tag.rpartition(":")
    version = _NAMESPACE.match(root.attributes.get(f"xmlns:{prefix}".rstrip(":"), ""))
    if root.tag != "definitions" or not version:
        hint = "its root must be <definitions>, in a namespace under www.omg.org/spec/DMN/"
        raise source.error(root.start, "this is not a DMN model", hint)
    if version[1] and version[1] < _VERSION_1_1:
        raise source.error(root.start, "this is DMN 1.0", "export it as DMN 1.1 or later")
    pending = [(root, 0)]
    for element, depth in budget.watching(pending):  # The list grows while it is gone through.
        if depth > MAX_DMN_DEPTH:
            raise source.error(element.start, f"this is nested more than {MAX_DMN_DEPTH} deep")
        _check_own(element, notes)
        if element.children:
            element.children = _meaningful_children(element, notes)
            pending += [(child, depth + 1) for child in element.children]
    return root


def children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if child.tag == tag]


def descendants(element: Element) -> list[Element]:
    """Return an element and everything within it."""
    found = [element]
    for each in found:
        found += each.children
    return found


def name_of(element: Element | None, attribute: str = "name") -> str:
    """Return a name on one line. Editors put line breaks into names to make them fit a shape."""
    return " ".join(element.attributes.get(attribute, "").split()) if element else ""


def text_of(element: Element | None) -> str:
    """Return the text of a cell or an expression, as it was written."""
    return element.children[0].text.strip() if element and element.children else ""


def _check_own(element: Element, notes: Notes) -> None:
    if not _ATTRIBUTES.issuperset(element.attributes):
        for key in element.attributes:
            if key not in _ATTRIBUTES and ":" not in key:  # With a prefix, it is a vendor's own.
                notes.add(element.start, "these attributes are unknown, and were passed over", key)
    if element.tag not in ("text", "typeRef") and element.text.strip():
        if element.tag in _WITH_TEXT:
            message = f"<{element.tag}> has text outside <text>"
            raise notes.source.error(element.start, message, "put it into a <text> element")
        notes.add(element.start, "stray text was passed over in", f"<{element.tag}>")


def _meaningful_children(element: Element, notes: Notes) -> list[Element]:
    places = _PLACES.get(element.tag, {})
    kept, taken = [], set()
    for child in element.children:
        tag = child.tag.rpartition(":")[2]
        if tag in places:
            if places[tag] in taken:
                message = f"<{element.tag}> has no room for this <{tag}>"
                raise notes.source.error(child.start, message, "keep only one")
            if places[tag]:
                taken.add(places[tag])
            child.tag = tag
            kept.append(child)
        elif tag not in _MEANINGLESS:
            if element.tag in (*_WITH_TEXT, "text") and tag != "importedValues":
                message = f"<{child.tag}> cannot stand in <{element.tag}>"
                raise notes.source.error(child.start, message, "write < as &lt; in a text")
            message = "these elements are not read, and were passed over"
            notes.add(child.start, message, f"<{child.tag}> in <{element.tag}>")
    return kept
