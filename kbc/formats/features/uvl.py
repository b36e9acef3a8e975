"""Reads UVL, the Universal Variability Language: its imports, feature tree and attributes.

The tree is given by indentation, with features and groups on alternate levels. An imported model is
read by a reader of its own, which puts the import's alias before each name. Constraints may name
any feature, so they are kept as tokens until all files are read, and then go to `uvl_constraints`.

kbc does not use the reference parser, which ANTLR generates, because it is several times slower
than all of this reader.
"""

import re
from collections.abc import Iterator

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.access import Access
from kbc.formats.feature_model import KINDS, FeatureModel, FeatureNode, Group, Span
from kbc.formats.features.attributes import Attribute, assign_amounts, number_of
from kbc.formats.features.bounds import Comparisons, give_bounds
from kbc.formats.features.rules import from_model
from kbc.formats.features.typed import (
    TYPES,
    TypedFeature,
    feature_named,
    selection_of,
    written_name,
)
from kbc.formats.features.uvl_constraints import CONNECTIVES, SUPPORTED, constraint_of, dotted
from kbc.formats.loaded import Loaded
from kbc.formats.loader import Loader, held_text
from kbc.language.source import Source
from kbc.language.syntax import Atom, Token
from kbc.limits import MAX_ATOMS
from kbc.recursion import Steps, run

_TOKEN = re.compile(
    r"""(?>(?:[^\S\r\n]|//[^\r\n]*|/\*.*?\*/)*)
    (?:(?P<END>\r\n|\r|\n|\Z)|(?P<NAME>"[^"\r\n]*"|\w[\w\u0300-\u036f#§%?\\';]*)
    |(?P<STRING>'[^'\r\n]*')|(?P<SIGN>/\*|<=>|=>|\.\.|[=!<>]=|.))""",
    re.S | re.X,
)
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_NAMESPACE = re.compile(r"NAME( \. NAME)*")
# `include` lists the parts of the language that the model may use. Only using one is refused.
_LEVEL = re.compile(r"(boolean|arithmetic|type)(\.(\*|[a-z]+(-[a-z]+)*))?")
_NUMBER = re.compile(r"[-+]?(?:[0-9]{0,50}\.)?[0-9]{1,50}")
_SPLIT = "a comma has split a number, or this number has no name"
_NO_COMMA = "write 1299.50, with no comma"
_INDENTATION = re.compile(r"[^\S\r\n]*")
_TAB_WIDTH = 8  # It matters only where tabs and spaces are mixed.
# A check on every line would slow reading down, and rarer ones would overrun a time limit further.
_LINES_PER_CHECK = 500


def read_uvl(source: Source, budget: Budget, access: Access | None) -> Loaded:
    loader = Loader(source, access) if access else None
    model = uvl_model(source, source, loader, budget)
    return from_model(loader.completed() if loader else source, model, budget)


def uvl_model(top: Source, source: Source, loader: Loader | None, budget: Budget) -> FeatureModel:
    """Read the model in `source`, which is `top` itself or a file that `top` includes.

    Without a loader, `top` must already hold the texts of the imports.
    """
    files = _Files(top, loader, budget)
    run(_Reader(source, files, "", (source.name,)).read(None))
    assign_amounts(files.attributes)
    comparisons = Comparisons()
    with Faults() as faults:
        for reader, tokens, is_line in budget.watching(files.constraints):
            try:
                found = constraint_of(
                    reader.source, tokens, files.model, reader.prefix, comparisons
                )
            except InputError as error:
                faults.add(error)
                continue
            found.whole = found.span if is_line else None
            files.model.constraints.append(found)
    give_bounds(files.model, comparisons)
    return files.model


def imported_paths(source: Source) -> Iterator[str]:
    """Yield the path of each file that a model imports, and read no more of it than that takes."""
    reader, section = _Reader(source, _Files(source, None, Budget()), "", ()), None
    for indent, line in reader.lines():
        if indent == 0 and line[0].text.lower() in _SECTIONS:
            section = line[0].text.lower()
        elif section == "imports":
            yield _path_of(dotted(line)[0])
        elif section == "features":
            return


def _path_of(parts: list[str]) -> str:
    return "/".join(parts) + ".uvl"


class _Files:
    """What a model and those that it imports share. Constraints wait for all the features."""

    def __init__(self, top: Source, loader: Loader | None, budget: Budget) -> None:
        self.top, self.loader, self.budget = top, loader, budget
        self.model = FeatureModel()
        self.has_types = False
        self.attributes: list[Attribute] = []
        # Each has its reader, its tokens, and whether it is a whole line rather than an attribute.
        self.constraints: list[tuple[_Reader, list[Token], bool]] = []

    def imported(self, source: Source, path: Atom) -> Source:
        loader = self.loader
        name = loader.fetch(source, path, None) if loader else held_text(self.top, source, path)
        texts = {self.top.name: self.top.text, **(loader.texts if loader else self.top.includes)}
        return self.top.inner(str(name), texts[str(name)], is_kb=False)


class _Reader:
    """A reader of one file, whose features get the `prefix`.

    `importers` is the chain of files that led here, ending with this one, and serves to find
    cycles.
    """

    def __init__(
        self, source: Source, files: _Files, prefix: str, importers: tuple[str, ...]
    ) -> None:
        self.source = source
        self.files = files
        self.model = files.model
        self.prefix = prefix
        self.importers = importers
        self.imports: dict[str, Source] = {}
        self.root: FeatureNode | None = None
        # The lines that the next one may be nested under, each as (indentation, item, offset).
        self.path: list[tuple[int, FeatureNode | Group, int]] = []

    def error(self, token: Token, message: str, hint: str | None = SUPPORTED) -> InputError:
        return self.source.error(token.start, message, hint)

    def span(self, tokens: list[Token]) -> Span:
        return self.source, tokens[0].start, tokens[-1].end

    def lines(self) -> Iterator[tuple[int, list[Token]]]:
        """Yield each line's indentation and tokens. A line goes on while a bracket is open."""
        tokens: list[Token] = []
        depth = line_start = 0
        for match in _TOKEN.finditer(self.source.plain):
            kind = match.lastgroup or "END"
            text = match[kind]
            if text == "/*":
                self.source.refuse(match.start(kind), "this comment is never closed", "add */")
            if kind != "END":
                if not tokens:
                    line_start = match.start()
                tokens.append(Token(kind, text, *match.span(kind)))
                if text in ("(", "[", "{"):
                    depth += 1
                elif text in (")", "]", "}"):
                    depth -= 1
                self.source.check_nesting(depth, match.start(kind))
            elif tokens and depth <= 0:
                yield self.indentation(line_start, tokens[0].start), tokens
                tokens = []
                depth = 0
        if tokens:
            raise self.error(tokens[0], "a bracket on this line is never closed", None)

    def indentation(self, line_start: int, first_token: int) -> int:
        """Measure the white space that a line starts with. A comment after it is no part of it."""
        source = self.source
        blank = _INDENTATION.match(source.plain, line_start)
        assert blank is not None
        if blank.end() < first_token and source.was_misread(
            first_token, "a comment was counted as indentation", since=2
        ):
            start = source.start_of(source.line_of(first_token))
            return len(source.text[start:first_token].expandtabs(_TAB_WIDTH))
        return len(blank[0].expandtabs(_TAB_WIDTH))

    def read(self, above: Group | None) -> Steps[FeatureNode]:
        """Read the file, put its root into the group `above`, and return that root."""
        section = None
        budget = self.files.budget.stage("reading", len(self.source.text))
        budget.check()
        for count, (indent, line) in enumerate(self.lines(), 1):
            if count % _LINES_PER_CHECK == 0:
                budget.check(line[0].start)
            if indent == 0 and self.opens_a_section(line, section):
                section = line[0].text.lower()
            elif section == "features":
                yield from self.add_to_tree(indent, line, above)
            elif section == "constraints":
                self.files.constraints.append((self, line, True))
            elif section == "imports":
                self.add_import(line)
            elif section != "include":
                raise self.error(line[0], "expected `features` or `constraints`", None)
            elif not _LEVEL.fullmatch("".join(token.text for token in line).lower()):
                hint = "`include` lists levels such as Boolean.group-cardinality"
                self.source.refuse(line[0].start, "this is not a level of UVL", hint)
        if self.root is None:
            raise self.source.error(0, "there are no features", "they follow the word `features`")
        return self.root

    def opens_a_section(self, line: list[Token], section: str | None) -> bool:
        """Say whether a line starts a section.

        Keywords may be in any letter case, so a feature's name can look like one.
        """
        word, *rest = line
        keyword = word.text.lower()
        if keyword not in _SECTIONS:
            return False
        is_operand = section == "constraints" and feature_named(self.model, self.prefix + word.text)
        is_root = section == "features" and not self.root and word.text != keyword
        if (is_operand or is_root) and not self.source.is_lenient:
            return False
        shape = " ".join(token.kind if token.kind == "NAME" else token.text for token in rest)
        if rest and not (keyword == "namespace" and _NAMESPACE.fullmatch(shape)):
            stray = rest[-1] if keyword == "namespace" else rest[0]
            message = f"unexpected '{stray.text}'"
            hint = "what a section holds goes on the lines below its keyword"
            self.source.refuse(rest[0].start, f"{message} after `{word.text}`", hint)
        return True

    def add_import(self, line: list[Token]) -> None:
        """Read `folder.file as alias`, and the file."""
        parts, rest = dotted(line)
        alias, rest = dotted(rest[1:]) if len(rest) > 1 and rest[0].text == "as" else (parts, rest)
        if rest or not (parts and alias):
            raise self.error(line[0], "this is no import", "write `folder.file as alias`")
        if ".".join(alias) in self.imports:
            raise self.error(line[-1], "this name is already imported", "give it another with `as`")
        path = Atom(_path_of(parts), line[0].start)
        source = self.imports[".".join(alias)] = self.files.imported(self.source, path)
        if source.name in self.importers:
            raise self.error(line[0], f"{source.name} imports itself", "break the cycle")

    def add_to_tree(self, indent: int, line: list[Token], top: Group | None) -> Steps[None]:
        """Read a line as a group if it is indented under a feature, and otherwise as a feature."""
        path = self.path
        sibling_indent = indent
        while path and path[-1][0] >= indent:
            sibling_indent = path.pop()[0]
        if sibling_indent != indent and path:
            where = self.source.line_of(path[-1][2])
            message = f"no line above is indented like this one; it is read as under line {where}"
            self.source.warn(self.source.line_of(line[0].start), message)
        above = path[-1][1] if path else top
        if isinstance(above, FeatureNode):
            path.append((indent, self.group(line, above), line[0].start))
            return
        is_second_root = self.root is not None and not path
        feature = yield from self.feature(line, None if is_second_root else above)
        self.root = self.root or feature
        path.append((indent, feature, line[0].start))

    def group(self, line: list[Token], parent: FeatureNode) -> Group:
        text = "".join(token.text for token in line).lower()
        if bounds := re.fullmatch(r"\[([0-9]{1,9})(?:\.\.([0-9]{1,9}|\*))?\]", text):
            most = None if bounds[2] == "*" else int(bounds[2] or bounds[1])
            return self.model.add_group(parent, "group", self.span(line), (int(bounds[1]), most))
        if text not in KINDS:
            hint = "write mandatory, optional, or, alternative or [1..3]"
            raise self.error(line[0], "expected a group", hint)
        return self.model.add_group(parent, text, self.span(line))

    def feature(self, line: list[Token], group: Group | None) -> Steps[FeatureNode]:
        kind = "Boolean"
        if line[0].text in (kind, *TYPES) and line[1:2] and line[1].kind == "NAME":
            kind, line = line[0].text, line[1:]
        first, (parts, rest) = line[0], dotted(line)
        span = self.span(line[: len(line) - len(rest)] or line)
        if rest and rest[0].text == "cardinality":
            end = next((place for place, token in enumerate(rest, 1) if token.text == "]"), 0)
            if "".join(token.text for token in rest[1:end]) not in ("[1]", "[1..1]"):
                raise self.error(
                    rest[0], "feature cardinalities that allow clones are not supported"
                )
            rest = rest[end:]
        alias = ".".join(parts[:-1])
        has_braces = not rest or (rest[0].text, rest[-1].text) == ("{", "}")
        if not (parts and has_braces) or (len(parts) > 1 and alias not in self.imports):
            hint = "put a name with spaces or signs in double quotes"
            raise self.error(first, "expected a feature", hint)
        if not parts[-1]:
            self.source.refuse(first.start, "this name is empty", "put text between the quotes")
        if first.text in KINDS:
            message = f"`{first.text}` stands where a feature should, and is read as one"
            self.source.warn(self.source.line_of(first.start), message)
        if len(self.model.features) >= MAX_ATOMS:
            raise self.error(first, f"there are more than {MAX_ATOMS:,} features", None)
        feature: FeatureNode
        if len(parts) > 1:
            if kind in TYPES:
                raise self.error(first, "an imported feature has its own type", f"remove {kind}")
            source, prefix = self.imports[alias], f"{self.prefix}{alias}."
            feature = yield _Reader(
                source, self.files, prefix, (*self.importers, source.name)
            ).read(group)
            if written_name(feature) != prefix + parts[-1]:
                hint = f"that is {written_name(feature).removeprefix(prefix)}"
                raise self.error(first, f"this is not the root of {source.name}", hint)
        else:
            feature = self.model.add(self.new_feature(self.prefix + parts[0], kind, span), group)
        for attribute in self.items(rest):
            self.add_attribute(feature, attribute)
        return feature

    def new_feature(self, name: str, kind: str, span: Span) -> FeatureNode:
        if (kind in TYPES or self.files.has_types) and feature_named(self.model, name):
            message = f"there is already a feature '{name}'"
            raise self.source.error(span[1], message, "rename one of them")
        if kind not in TYPES:
            return FeatureNode(name, span)
        self.files.has_types = True
        return TypedFeature(selection_of(name), span, variable=name, type=kind)

    def items(self, tokens: list[Token]) -> Iterator[list[Token]]:
        """Split a bracketed list at the commas that are not inside further brackets."""
        depth, start = 0, 1
        for place, token in enumerate(tokens):
            if depth <= 0 < place:
                hint = "a line holds one feature, and then {name value, ...}"
                self.source.refuse(token.start, f"'{token.text}' is not an attribute", hint)
                return
            if depth == 1 and token.text in (",", "}", "]"):
                yield from [tokens[start:place]] if start < place else []
                start = place + 1
            depth += (token.text in ("{", "[", "(")) - (token.text in ("}", "]", ")"))

    def add_attribute(self, feature: FeatureNode, tokens: list[Token]) -> None:
        key, *value = tokens
        text = _joined(value)
        if key.text == "constraint" and value:
            self.files.constraints.append((self, value, False))
        elif key.text == "constraints" and text[:1] + text[-1:] == "[]":
            self.files.constraints += [(self, each, False) for each in self.items(value)]
        elif key.text == "abstract" and text.lower() in ("", "true", "false"):
            feature.is_abstract = text.lower() != "false"
        elif _is_split_off(tokens):
            self.source.refuse(key.start, _SPLIT, _NO_COMMA, since=3)
            if _NUMBER.fullmatch(text):  # An earlier reader took `299.50` for a 299 of .50.
                self.add_value(feature, key, text)
        elif key.kind == "NAME" and key.text != '""' and _NUMBER.fullmatch(text):
            self.add_value(feature, key, text)
        else:
            self.add_other_attribute(feature, tokens)

    def add_value(self, feature: FeatureNode, key: Token, text: str, unit: str = "") -> None:
        amount = number_of(text) if _NUMBER.fullmatch(text) else None
        name, bare = dotted([key])[0][0], text.strip("'\"").strip()
        self.files.attributes.append(
            Attribute(feature, name, bare, amount, unit, self.source, key.start)
        )

    def add_other_attribute(self, feature: FeatureNode, tokens: list[Token]) -> None:
        """Read an attribute that is not plainly a number. It may be `{unit 'EUR', value 100}`."""
        source, (key, *value) = self.source, tokens
        self.model.passed_over.add("units, and attributes that are not numbers")
        for before, token in zip([None, *tokens], tokens, strict=False):
            is_key = before is None or before.text in "{,"
            if token.text in CONNECTIVES or (
                is_key and token.text in ("constraint", "constraints")
            ):
                hint = "write {constraint A => B}, outside any other attribute"
                source.refuse(token.start, f"'{token.text}' is not an attribute", hint)
        text, unit = _joined(value), ""
        if text[:1] + text[-1:] == "{}":
            parts = {name.text.strip('"'): _joined(rest) for name, *rest in self.items(value)}
            if any(map(_is_split_off, self.items(value))):
                source.refuse(value[0].start, _SPLIT, _NO_COMMA, since=3)
            if "value" not in parts:
                return
            text, unit = parts["value"], parts.get("unit", "").strip("'\"")
            if _NUMBER.fullmatch(text) and source.was_misread(
                key.start, f"this {key.text} was left out", since=3
            ):
                return
        if key.kind == "NAME" and key.text != '""':
            self.add_value(feature, key, text, unit)


def _joined(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)


def _is_split_off(attribute: list[Token]) -> bool:
    """Say whether an attribute is a bare number, like the `50` in `{price 10,50}`."""
    key, last = attribute[0], attribute[-1]
    text = _joined(attribute)
    return (
        key.text.isdigit() and last.end - key.start == len(text) and bool(_NUMBER.fullmatch(text))
    )
