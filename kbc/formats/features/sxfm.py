"""Reads SXFM, the Simple XML Feature Model format of the SPLOT repository.

Despite the name, a file is two lists of plain lines inside a few tags: an indented tree, and
clauses over the features' identifiers. SPLOT does not escape what its users type, so many files are
not well-formed XML, and they are read with patterns instead. Features may share a name, and are
then told apart by their identifier or their parent.
"""

import re
from collections import Counter
from collections.abc import Iterator
from html import unescape

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.feature_model import KINDS, Constraint, FeatureModel, FeatureNode, Group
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
_COMMENT = re.compile(r"<!--.*?-->", re.S)
_OR = re.compile(r"(?i)(?:(?<!\s)\s+|(?<=\)))or(?:\s+|(?=[(~]))")
_BRACKETED = re.compile(
    r"(?>[(\s]*)(?P<tilde>~?)(?P<inner>(?>[(\s]*))(?P<name>(?>[^()]+))(?P<closing>[)\s]*)"
)
_LINE = re.compile(r"(?<![^\r\n>])([^\S\r\n]*)(\S[^\r\n]*)")
_NODE = re.compile(r":([rmog]?)(?:\s+|(?=[(\[])|\Z)(.*)", re.I)
_BOUNDS = re.compile(r"\[\s*([0-9]{1,9})\s*,\s*([0-9]{1,9}|\*|-1)\s*\]\Z")
_ID = re.compile(r"\(([^()]*)\)\Z")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#[0-9]{2,6});")
_SHAPE = "a line is `:r`, `:m`, `:o` or `:` with `Name(id)`, or `:g (id) [1,*]`"
_CLAUSE = "a constraint is like `c1: ~a or b`"
_TAB_WIDTH = 8
# A repeated name gets its parent's name added. Uncut, names would grow ever longer down a chain.
_PARENT_CHARACTERS = 200

Line = tuple[int, int, str]  # the indentation, the offset and the text
Ids = dict[str, list[str]]  # for each identifier, the names of the features that have it


def read_sxfm(source: Source, budget: Budget) -> Loaded:
    return from_model(source, sxfm_model(source, budget), budget)


def sxfm_model(source: Source, budget: Budget) -> FeatureModel:
    budget.stage("reading", len(source.text))
    sections, model = _sections(source, budget), FeatureModel()
    model.passed_over.add("the identifiers and the description")
    ids = _read_tree(source, sections["feature_tree"], model)
    with Faults() as faults:
        for _, start, text in budget.watching(sections.get("constraints", ())):
            try:
                clause = joined(Op.OR, list(_literals(source, start, text, ids)))
            except InputError as error:
                faults.add(error)
                continue
            span = source, start, start + len(text)
            model.constraints.append(Constraint(clause, span, spell=uvl_text))
    return model


def _sections(source: Source, budget: Budget) -> dict[str, list[Line]]:
    sections, place = dict[str, list[Line]](), 0
    while place < len(source.text):
        part = _PART.match(source.plain, place)
        if part is None or part["tag"] in sections:
            hint = "SXFM has one <feature_tree>, and may have <meta> and <constraints>"
            raise source.error(
                place, "this part is not supported, is repeated or is never closed", hint
            )
        if part["tag"]:
            lines = () if part["tag"] == "meta" else _lines(source, *part.span("body"))
            sections[part["tag"]] = list(budget.watching(lines))
        place = part.end()
    if not sections.get("feature_tree"):
        raise source.error(0, "there are no features", "they stand in <feature_tree>")
    if not re.search(r"</feature_model>", source.plain):
        source.warn(source.line_of(place), "</feature_model> is missing; the file may be cut short")
    return sections


def _lines(source: Source, start: int, end: int) -> Iterator[Line]:
    body = source.plain[start:end]
    # Only a comment that is closed is one, and searching for the ends of others would be quadratic.
    closed = body.rfind("-->") + len("-->")
    comment = _COMMENT.search(body, 0, closed)
    if comment and not source.was_misread(
        start + comment.start(), "a comment was taken for part of a name", since=3
    ):
        body = _COMMENT.sub(lambda c: re.sub(r"[^\r\n]", " ", c[0]), body[:closed]) + body[closed:]
    for line in _LINE.finditer(body):
        text = _ENTITY.sub(lambda entity: unescape(entity[0]), line[2].rstrip())
        # A comment before the text is no part of the indentation.
        margin = source.plain[start + line.start() : start + line.start(2)]
        margin = margin[: len(margin) - len(margin.lstrip())]
        yield (
            len(margin.expandtabs(_TAB_WIDTH)),
            start + line.start(2),
            " ".join(plain_name(text).splitlines()),
        )


def _literals(source: Source, start: int, text: str, ids: Ids) -> Iterator[Formula]:
    """Read a constraint, which is a clause. Brackets may group its parts, but not negate them."""
    depth = 0
    for word in _OR.split(text.partition(":")[2].strip()):
        is_negated, name = word[:1] == "~", word.removeprefix("~").strip()
        if name not in ids and (parts := _BRACKETED.fullmatch(word)):
            is_negated, name = bool(parts["tilde"]), parts["name"].strip()
            if is_negated and parts["inner"].count("(") > parts["closing"].count(")"):
                raise source.error(start, "~ stands before more than one identifier", _CLAUSE)
            depth += word.count("(") - word.count(")")
            if depth < 0:
                break
        if name not in ids:
            message = f"there is no feature with the identifier '{name[:40]}'"
            raise source.error(start, message, _CLAUSE)
        if len(ids[name]) > 1:
            message = f"several features have the identifier '{name[:40]}'"
            raise source.error(start, message, "give each its own, as in `:o Sensor (door_sensor)`")
        atom = Atom(ids[name][0], start, quoted=True)
        yield negation(atom) if is_negated else atom
    if depth:
        raise source.error(start, "the brackets do not match", _CLAUSE)


def _name_and_id(text: str) -> tuple[str, str]:
    found = _ID.search(text)
    if found is None:
        return text, text
    name, identifier = text[: found.start()].strip(), found[1].strip()
    return name or identifier, identifier or name


def _read_tree(source: Source, lines: list[Line], model: FeatureModel) -> Ids:
    """Add the features, each under a name that no other has."""
    nodes = [(indent, start, text, _NODE.fullmatch(text)) for indent, start, text in lines]
    labels = Counter(_name_and_id(n[2]) for *_, n in nodes if n and n[1].lower() != "g")
    uses = Counter(name for name, _ in labels.elements())
    copies = Counter[str]()
    ids: Ids = {}
    path: list[tuple[int, FeatureNode | Group]] = []
    for indent, start, text, node in nodes:
        while path and path[-1][0] >= indent:
            path.pop()
        above, span = path[-1][1] if path else None, (source, start, start + len(text))
        kind = node[1].lower() if node else "?"
        wanted = ("r",) if above is None else ("",) if isinstance(above, Group) else ("m", "o", "g")
        if node is None or kind not in wanted:
            expected = " or ".join(f"`:{each}`" for each in wanted)
            raise source.error(start, f"expected {expected} at this indentation", _SHAPE)
        if kind == "g":
            assert isinstance(above, FeatureNode)
            found = _BOUNDS.search(node[2])
            if found is None:
                raise source.error(start, "this group has no bounds", _SHAPE)
            bounds = int(found[1]), int(found[2]) if found[2].isdecimal() else None
            named = next((k for k in ("or", "alternative") if KINDS[k] == bounds), "group")
            path.append((indent, model.add_group(above, named, span, bounds)))
            continue
        name, identifier = _name_and_id(node[2])
        if not name:
            raise source.error(start, "this feature has no name", _SHAPE)
        if isinstance(above, FeatureNode):
            own = "mandatory" if kind == "m" else "optional"
            same = next((group for group in above.groups if group.kind == own), None)
            above = same or model.add_group(above, own, span)
        if labels[name, identifier] == 1:
            name = name if uses[name] == 1 else f"{name} ({identifier})"
        elif above is not None:
            name = f"{name} ({above.parent.name[:_PARENT_CHARACTERS]})"
            copies[name] += 1
            name += f" {copies[name]}" if copies[name] > 1 else ""
        ids.setdefault(identifier, []).append(name)
        path.append((indent, model.add(FeatureNode(name, span), above)))
    # Where a feature has no identifier, SPLOT makes one of its name, with _ for each space.
    return {identifier.replace(" ", "_"): names for identifier, names in ids.items()} | ids
