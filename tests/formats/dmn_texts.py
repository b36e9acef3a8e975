"""Small DMN texts for tests."""

import warnings
from xml.sax.saxutils import escape, quoteattr

import kbc

NAMESPACE = "https://www.omg.org/spec/DMN/20191111/MODEL/"


def tag(word, /, *parts, **attributes):
    given = "".join(f" {k}={quoteattr(v)}" for k, v in attributes.items() if v is not None)
    return f"<{word}{given}>{''.join(parts)}</{word}>\n"


def text(word, content, **attributes):
    return "" if content is None else tag(word, f"<text>{escape(content)}</text>", **attributes)


def literal(content):
    return text("literalExpression", content)


def column(expression, type=None, values=None):
    parts = text("inputExpression", expression, typeRef=type), text("inputValues", values)
    return tag("input", *parts)


def output(name=None, type=None, values=None, default=None):
    parts = text("outputValues", values), text("defaultOutputEntry", default)
    return tag("output", *parts, name=name, typeRef=type)


def table(columns, *rows, hit=None, aggregation=None, outputs=None):
    """A column may be just its expression. A row is its cells, with ` | ` between them."""
    columns = [each if each.startswith("<input>") else column(each) for each in columns]
    rules = []
    for row in rows:
        cells = row.split(" | ")
        kinds = ["inputEntry"] * len(columns) + ["outputEntry"] * len(cells)
        rules.append(tag("rule", *map(text, kinds, cells)))
    parts = *columns, *(outputs or [output()]), *rules
    return tag("decisionTable", *parts, hitPolicy=hit, aggregation=aggregation)


def decision(name, logic, needs=(), type=None, id=None):
    links = (tag("informationRequirement", tag("requiredDecision", href=f"#{n}")) for n in needs)
    variable = tag("variable", name=name, typeRef=type)
    return tag("decision", variable, *links, logic, name=name, id=id or name)


def input_data(name, type=None):
    return tag("inputData", tag("variable", name=name, typeRef=type), name=name, id=name)


def item(name, type=None, values=None, *components, word="itemDefinition"):
    own = f"<typeRef>{type}</typeRef>" if type else ""
    return tag(word, own, text("allowedValues", values), *components, name=name)


def component(*parts):
    return item(*parts, word="itemComponent")


def knowledge(name, parameters, logic):
    formal = (tag("formalParameter", name=each) for each in parameters)
    return tag("businessKnowledgeModel", tag("encapsulatedLogic", *formal, logic), name=name)


def invocation(name, **arguments):
    bound = (tag("binding", tag("parameter", name=k), literal(v)) for k, v in arguments.items())
    return tag("invocation", literal(name), *bound)


def context(result=None, **entries):
    named = [tag("contextEntry", tag("variable", name=k), logic) for k, logic in entries.items()]
    return tag("context", *named, tag("contextEntry", result) if result else "")


def model(*parts):
    return tag("definitions", *parts, xmlns=NAMESPACE)


def read(*parts):
    """The base of a model, and its warnings as one text."""
    return read_text(model(*parts))


def read_text(content):
    with warnings.catch_warnings(record=True, action="always") as caught:
        base = kbc.parse(content, "dmn")
    return base, "\n".join(str(each.message) for each in caught)
