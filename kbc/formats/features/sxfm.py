"""SPLOT's Simple XML Feature Model, which is two lists of lines in a few tags.

SPLOT does not escape what its users type, so many of its files are not well-formed XML.
"""

import re
from collections import Counter
from collections.abc import Iterator
from html import unescape

from kbc.budget import Budget
from kbc.errors import Faults
from kbc.formats.feature_model import KINDS, Constraint, Feature, FeatureModel, Group
from kbc.formats.features.formulas import uvl_text
from kbc.formats.features.rules import from_model
from kbc.formats.loaded import Loaded
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, Op, joined, negation

_PART = re.compile(
    r"\s+|<\?xml[^>]*>|<!--.*?-->|</?feature_model(\s[^>]*)?>|<(meta|constraints)\s*/>"
    r"|<(?P<tag>meta|feature_tree|constraints)>(?P<body>.*?)</(?P=tag)>",
    re.S,
)
_LINE = re.compile(r"(?<![^\r\n>])([^\S\r\n]*)(\S[^\r\n]*)")
_NODE = re.compile(r":([rmog]?)(?:\s+|(?=[(\[])|\Z)(.*)")
_BOUNDS = re.compile(r"\[\s*([0-9]{1,9})\s*,\s*([0-9]{1,9}|\*|-1)\s*\]\Z")
_ID = re.compile(r"\(([^()]*)\)\Z")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#[0-9]{2,6});")
_SHAPE = "a line is `:r`, `:m`, `:o` or `:` with `Name(id)`, or `:g (id) [1,*]`"
_TAB_WIDTH = 8

Line = tuple[int, int, str]  # This is the indentation, the offset and the text.


def read_sxfm(source: Source, budget: Budget) -> Loaded:
    budget.stage("reading", len(source.text))
    sections, place, model = dict[str, list[Line]](), 0, FeatureModel()
    while place < len(source.text):
        part = _PART.match(source.plain, place)
        if part is None or part["tag"] in sections:
            hint = "SXFM has one <feature_tree>, and may have <meta> and <constraints>"
            raise source.error(
                place, "this part is not supported, is repeated or is never closed", hint
            )
        if part["tag"]:
            sections[part["tag"]] = list(budget.watching(_lines(source, *part.span("body"))))
        place = part.end()
    if not sections.get("feature_tree"):
        raise source.error(0, "there are no features", "they stand in <feature_tree>")
    if not re.search(r"</feature_model>", source.plain):
        source.warn(source.line_of(place), "</feature_model> is missing; the file may be cut short")
    model.passed_over.add("the identifiers and the description")
    ids = _read_tree(source, sections["feature_tree"], model)
    with Faults() as faults:
        for _, start, text in budget.watching(sections.get("constraints", ())):
            words = re.split(r"\s+or\s+", text.partition(":")[2].strip(), flags=re.I)
            unknown = [word for word in words if word.removeprefix("~").strip() not in ids]
            if unknown:
                message = f"there is no feature with the identifier '{unknown[0].lstrip('~')[:40]}'"
                faults.add(source.error(start, message, "a constraint is like `c1: ~a or b`"))
                continue
            literals: list[Formula] = []
            for word in words:
                atom = Atom(ids[word.removeprefix("~").strip()], start, quoted=True)
                literals.append(negation(atom) if word[0] == "~" else atom)
            clause, span = joined(Op.OR, literals), (source, start, start + len(text))
            model.constraints.append(Constraint(clause, span, spell=uvl_text))
    return from_model(source, model, budget)


def _lines(source: Source, start: int, end: int) -> Iterator[Line]:
    for line in _LINE.finditer(source.plain, start, end):
        text = _ENTITY.sub(lambda entity: unescape(entity[0]), line[2].rstrip())
        yield (
            len(line[1].expandtabs(_TAB_WIDTH)),
            line.start(2),
            " ".join(plain_name(text).splitlines()),
        )


def _name_and_id(text: str) -> tuple[str, str]:
    found = _ID.search(text)
    if found is None:
        return text, text
    name, identifier = text[: found.start()].strip(), found[1].strip()
    return name or identifier, identifier or name


def _read_tree(source: Source, lines: list[Line], model: FeatureModel) -> dict[str, str]:
    """Add the features, and return the name for each identifier."""
    nodes = [(indent, start, text, _NODE.fullmatch(text)) for indent, start, text in lines]
    uses = Counter(_name_and_id(n[2])[0] for *_, n in nodes if n and n[1] != "g")
    ids: dict[str, str] = {}
    path: list[tuple[int, Feature | Group]] = []
    for indent, start, text, node in nodes:
        while path and path[-1][0] >= indent:
            path.pop()
        above, span = path[-1][1] if path else None, (source, start, start + len(text))
        kind = node[1] if node else "?"
        wanted = ("r",) if above is None else ("",) if isinstance(above, Group) else ("m", "o", "g")
        if node is None or kind not in wanted:
            expected = " or ".join(f"`:{each}`" for each in wanted)
            raise source.error(start, f"expected {expected} at this indentation", _SHAPE)
        if kind == "g":
            assert isinstance(above, Feature)
            found = _BOUNDS.search(node[2])
            if found is None:
                raise source.error(start, "this group has no bounds", _SHAPE)
            bounds = int(found[1]), int(found[2]) if found[2].isdecimal() else None
            named = next((k for k in ("or", "alternative") if KINDS[k] == bounds), "group")
            path.append((indent, model.add_group(above, named, span, bounds)))
            continue
        name, identifier = _name_and_id(node[2])
        if not name or identifier in ids:
            raise source.error(start, "this identifier is missing, or is taken", _SHAPE)
        ids[identifier] = name if uses[name] == 1 else f"{name} ({identifier})"
        if isinstance(above, Feature):
            own = "mandatory" if kind == "m" else "optional"
            same = next((group for group in above.groups if group.kind == own), None)
            above = same or model.add_group(above, own, span)
        path.append((indent, model.add(Feature(ids[identifier], span), above)))
    return ids
