"""XCSP3 and XCSP 2.1: integer variables under tables, intension and a few global constraints."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, product
from math import prod

from kbc.budget import Budget
from kbc.formats.loaded import Loaded, from_statements
from kbc.formats.xcsp.domains import (
    QUOTED_CHARACTERS,
    WIDE_SIZE,
    is_among,
    is_wide,
    listed,
    ranges_of,
    size_of,
    wide_variable,
)
from kbc.formats.xcsp.globals import PARTS, as_words, expression_of
from kbc.formats.xcsp.intension import intension
from kbc.formats.xcsp.objectives import wide_objectives, with_objectives
from kbc.formats.xcsp.schema import SUPPORTED, account_for, check_count
from kbc.formats.xml_tree import Element, parse_xml
from kbc.language.builder import Mistake
from kbc.language.ground_program import located_in
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import (
    FALSITY,
    Atom,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    joined,
    negation,
    value_atom,
)
from kbc.language.terms import compare, variable
from kbc.limits import MAX_ATOMS
from kbc.recursion import Steps, run

Row = Sequence[int | None]  # None is the wild card.


def read_xcsp(source: Source, budget: Budget) -> Loaded:
    root = parse_xml(source)
    reader = _Reader(source, budget)
    with located_in(source):
        if root.tag != "instance":
            raise Mistake(
                root.start, f"expected <instance>, found <{root.tag}>", "this is not XCSP"
            )
        is_version_2 = root.child("presentation", "domains") is not None
        account_for(source, root, is_version_2)
        if is_version_2:
            reader.read_version_2(root)
        else:
            reader.read_version_3(root)
    parts = [each for each in root.children if each.tag == "objectives"]
    scope = partial(reader.scope, constants=True)
    declared = wide_objectives(source, parts, scope, reader.declarations, reader.wide, budget)
    loaded = from_statements(source, [*reader.statements, *declared.values()], budget)
    vocabulary = loaded.theory.vocabulary
    for part in parts:
        vocabulary = with_objectives(source, part, scope, vocabulary, declared, budget)
    return replace(loaded, theory=replace(loaded.theory, vocabulary=vocabulary))


def _unsupported(element: Element, what: str | None = None) -> Mistake:
    return Mistake(element.start, f"{what or f'<{element.tag}>'} is not supported", SUPPORTED)


def _rows(texts: Sequence[str], element: Element) -> list[Row]:
    try:
        return [[None if w == "*" else int(w) for w in t.replace(",", " ").split()] for t in texts]
    except ValueError:
        raise _unsupported(element, "a tuple of anything but integers and *") from None


class _Reader:
    """A reader of both versions of XCSP, which collects their statements."""

    def __init__(self, source: Source, budget: Budget) -> None:
        self.source = source
        self.budget = budget.stage("reading", len(source.text))
        self.statements: list[Statement] = []
        self.atoms: dict[str, dict[int, Atom]] = {}
        self.declarations: dict[str, Declaration] = {}
        self.wide: dict[str, list[range]] = {}  # These variables have no atoms for their values.
        self.holes: set[str] = set()  # These are the cells that have no domain.
        self.arrays: dict[str, list[int]] = {}
        self.tables: dict[int, list[Row]] = {}  # by the element's place, since groups share them
        self.atom_count = self.operand_count = 0

    def spend(self, operands: int, element: Element) -> None:
        """Count so many more operands against the limit on the size of a ground base."""
        self.operand_count += operands
        check_ground_size(self.operand_count, element.start)

    def declare(self, name: str, ranges: list[range], element: Element) -> None:
        self.atom_count += size_of(ranges)
        if self.atom_count > MAX_ATOMS or name in self.atoms or not name:
            raise Mistake(
                element.start, f"cannot declare '{name}'", "it is unnamed, repeated or too much"
            )
        values = [] if is_wide(ranges) else listed(ranges, element)
        self.atoms[name] = {
            v: Atom(value_atom(name, v), element.start, quoted=True) for v in values
        }
        if is_wide(ranges):
            self.wide[name] = ranges
            self.declarations[name] = wide_variable(name, ranges, element.start)
        else:
            self.declarations[name] = variable(name, values, element.start)
        self.statements.append(self.declarations[name])

    def add(self, element: Element, formula: Formula, is_ground: bool) -> None:
        name = element.attributes.get("id") or element.attributes.get("name")
        head = Atom(name, element.start) if name else None
        self.statements.append(
            RuleStatement(head, formula, element.start, element.end, is_ground=is_ground)
        )
        self.budget.check(element.start)

    def scope(self, text: str, element: Element, constants: bool = False) -> list[str]:
        """List the variables in a text, with arrays expanded. `constants` allows other words."""
        names = []
        for word in text.split():
            array = word.partition("[")[0]
            indices = re.findall(r"\[([0-9.]*)\]", word)
            if word not in self.atoms and len(indices) == len(self.arrays.get(array, ())) > 0:
                if word != array + "".join(f"[{index}]" for index in indices):
                    message = f"'{word[:QUOTED_CHARACTERS]}' is not a part of an array"
                    self.source.refuse(element.start, message)
                sizes = zip(indices, self.arrays[array], strict=True)
                ranges = [
                    listed(ranges_of(text, element), element) or range(size) for text, size in sizes
                ]
                self.spend(prod(map(len, ranges)), element)
                cells = product(*ranges)
                spelled = (array + "".join(f"[{index}]" for index in cell) for cell in cells)
                # A range passes over the cells that are no variables. Naming one is a mistake.
                names += [name for name in spelled if name == word or name not in self.holes]
            else:
                names.append(word)
        if constants:
            return names
        for name in names:
            if name not in self.atoms:
                message = f"'{name[:QUOTED_CHARACTERS]}' is not a variable"
                raise Mistake(element.start, message, "declare it in <variables>")
        return names

    def table(
        self, element: Element, scope: Sequence[str], rows: Sequence[Row], supports: bool
    ) -> None:
        """Add the rule that the variables match one of the rows if `supports`, or else none."""
        if any(len(row) != len(scope) for row in rows):
            raise Mistake(
                element.start, "a tuple does not fit the variables", f"there are {len(scope)}"
            )
        if not scope:
            raise Mistake(element.start, "this table has no variables", "list them")
        self.spend(len(rows) * len(scope), element)
        if not self.wide.keys().isdisjoint(scope):
            self.wide_table(element, scope, rows, supports)
            return
        columns = [self.atoms[name] for name in scope]
        rows = [
            r for r in rows if all(v is None or v in c for v, c in zip(r, columns, strict=True))
        ]
        if supports and not any(None in row for row in rows):
            self.add(element, run(_supported(columns, rows, 0)), is_ground=True)
            return
        each = [[c[v] for v, c in zip(row, columns, strict=True) if v is not None] for row in rows]
        some = Compound(Op.OR, tuple(Compound(Op.AND, tuple(atoms)) for atoms in each))
        self.add(element, some if supports else negation(some), is_ground=True)

    def wide_table(
        self, element: Element, scope: Sequence[str], rows: Sequence[Row], supports: bool
    ) -> None:
        def test(name: str, value: int) -> Formula:
            if name in self.wide:
                return is_among(name, [range(value, value + 1)], element.start)
            return self.atoms[name].get(value, FALSITY)

        each = ([test(x, v) for x, v in zip(scope, r, strict=True) if v is not None] for r in rows)
        some = joined(Op.OR, [joined(Op.AND, tests) for tests in each])
        self.add(element, some if supports else negation(some), is_ground=False)

    def all_different(self, element: Element, scope: Sequence[str]) -> None:
        self.spend(len(scope) * sum(len(self.atoms[name]) or WIDE_SIZE for name in scope), element)
        pairs = combinations((Atom(name, element.start, quoted=True) for name in scope), 2)
        self.add(element, joined(Op.AND, [compare(a, "!=", b) for a, b in pairs]), is_ground=False)

    def all_different_3(self, element: Element, text: str) -> None:
        """Read a list of variables, or of expressions such as add(q[1],1)."""
        items = self.scope(as_words(text), element, constants=True)
        if all(item in self.atoms for item in items):
            self.all_different(element, items)
            return
        self.spend(len(items) * len(text), element)
        # One item is compared with itself, so that a mistake in it is still found.
        rule = f"ne({','.join(items)})" if len(items) > 1 else f"eq({items[0]},{items[0]})"
        self.add(element, intension(self.source, rule, self.atoms, element.start), is_ground=False)

    def read_version_3(self, root: Element) -> None:
        for part in root.children:
            if part.tag == "variables":
                for element in part.children:
                    self.variable_3(element, part)
            elif part.tag == "constraints":
                for element in _unblocked(part):
                    self.constraints_3(element)
            elif part.tag not in ("objectives", "annotations"):
                raise _unsupported(part)

    def variable_3(self, element: Element, part: Element) -> None:
        """Declare a <var>, or each cell of an <array>. `as` names another child of `part`."""
        name = element.attributes.get("id", "")
        like = element.attributes.get("as")
        kind = element.attributes.get("type", "integer")
        if element.tag not in ("var", "array") or kind != "integer":
            raise _unsupported(element, f"<{element.tag}> of type {kind}")
        model: Element | None = element
        if like:
            model = next((e for e in part.children if e.attributes.get("id") == like), None)
        if model is None or (like and model.children):
            raise _unsupported(element, "`as` for several domains, or for one that is not there,")
        values = ranges_of(model.text, element)
        sizes = [
            int(size)
            for size in re.findall(r"\[([0-9]{1,9})\]", element.attributes.get("size", ""))
        ]
        if self.atom_count + prod(sizes) * max(size_of(values), 1) > MAX_ATOMS:
            raise Mistake(
                element.start, f"there are more than {MAX_ATOMS:,} values in all", "use fewer"
            )
        self.arrays[name] = sizes
        cells = [name + "".join(f"[{i}]" for i in cell) for cell in product(*map(range, sizes))]
        domains = (
            self.cell_domains(element, cells) if model.children else dict.fromkeys(cells, values)
        )
        for cell in cells:
            if cell in domains:
                self.declare(cell, domains[cell], element)
            else:
                self.holes.add(cell)

    def cell_domains(self, array: Element, cells: list[str]) -> dict[str, list[range]]:
        """Read the <domain>s of an array. A cell that gets none is no variable."""
        domains: dict[str, list[range]] = {}
        own, others = set(cells), None
        for domain in array.children:
            values, subject = (
                ranges_of(domain.text, domain),
                domain.attributes.get("for", "").strip(),
            )
            if subject == "others" and others is None:
                others = values
                continue
            for cell in self.scope(subject, domain, constants=True) or [subject]:
                if cell not in own or domains.setdefault(cell, values) is not values:
                    message = f"'{cell[:QUOTED_CHARACTERS]}' is no cell here, or has two domains"
                    raise Mistake(domain.start, message, 'write for="x[0..2]" or for="others"')
        return domains if others is None else dict.fromkeys(cells, others) | domains

    def constraints_3(self, element: Element) -> None:
        """Read a constraint, or one for each list of arguments in a <group>."""
        if element.tag != "group":
            self.constraint_3(element, element, [])
            return
        for arguments in element.children[1:]:
            words = self.scope(as_words(arguments.text), arguments, constants=True)
            self.constraint_3(element.children[0], arguments, words)

    def constraint_3(self, template: Element, place: Element, arguments: list[str]) -> None:
        """Read `template` with the arguments in place of its %s, as the rule at `place`."""
        is_global = template.tag in PARTS
        texts = [each.text for each in template.children] if is_global else []
        texts = texts or [(template.child("list", "function") or template).text]
        needed = max(
            (int(n) + 1 for text in texts for n in re.findall(r"%([0-9]{1,9})", text)), default=0
        )
        if needed > len(arguments):
            raise Mistake(place.start, "there are too few arguments", "give one for each %")
        if needed < len(arguments) and not any("%..." in text for text in texts):
            self.source.warn(self.source.line_of(place.start), "some arguments are not used")

        def text_of(element: Element) -> str:
            separator = ", " if template.tag == "intension" else " "
            text = re.sub(r"%([0-9]{1,9})", lambda m: arguments[int(m[1])], element.text)
            return text.replace("%...", separator.join(arguments[needed:]))

        if is_global:
            parts = {child.tag: text_of(child) for child in template.children}
            expand = partial(self.scope, element=place, constants=True)
            text = expression_of(template.tag, parts, expand, place.start)
            self.spend(text.count(","), place)
            self.add(place, intension(self.source, text, self.atoms, place.start), is_ground=False)
            return
        allowed = {
            "extension": "list supports conflicts",
            "intension": "function",
            "allDifferent": "list",
        }
        tags = [child.tag for child in template.children]
        if template.tag not in allowed:
            raise _unsupported(template)
        if not set(tags) <= set(allowed[template.tag].split()) or len(set(tags)) < len(tags):
            raise _unsupported(template, f"<{template.tag}> with <{tags[-1]}>")
        for attribute in template.attributes.keys() - {"id", "note", "class"}:
            raise _unsupported(template, f"the attribute '{attribute}'")
        subject = text_of(template.child("list", "function") or template)
        if template.tag == "intension":
            formula = intension(self.source, subject, self.atoms, place.start)
            self.add(place, formula, is_ground=False)
        elif template.tag == "allDifferent":
            self.all_different_3(place, subject)
        else:
            tuples = template.child("supports", "conflicts")
            if tuples is None:
                hint = "add <supports> or <conflicts>"
                raise Mistake(template.start, "there are no tuples", hint)
            self.extension_3(place, self.scope(subject, place), tuples)

    def extension_3(self, place: Element, scope: list[str], tuples: Element) -> None:
        supports = tuples.tag == "supports"
        if tuples.start not in self.tables:
            self.tables[tuples.start] = _rows(re.findall(r"\(([^()]*)\)", tuples.text), tuples)
        rows = self.tables[tuples.start]
        if not rows:  # A table of one variable lists bare values.
            ranges = ranges_of(tuples.text, tuples)
            if len(scope) == 1 and (scope[0] in self.wide or is_wide(ranges)):
                self.spend(len(ranges), place)
                some = is_among(scope[0], ranges, place.start)
                self.add(place, some if supports else negation(some), is_ground=False)
                return
            rows = [[value] for value in listed(ranges, tuples)]
        self.table(place, scope, rows, supports)

    def read_version_2(self, root: Element) -> None:
        def named(*sections: str) -> dict[str, Element]:
            found: dict[str, Element] = {}
            for part in filter(None, map(root.child, sections)):
                for each in part.children:
                    name = each.attributes.get("name", "")
                    if name in found:
                        self.source.refuse(each.start, f"'{name}' is declared twice", "rename one")
                    found[name] = each
            return found

        domains, definitions = named("domains"), named("relations", "predicates")
        for each in definitions.values():
            check_count(self.source, each, "nbTuples", len(_tuple_texts(each)))
        counted = set()
        for name, element in named("variables").items():
            domain = domains.get(element.attributes.get("domain", ""))
            if domain is None:
                raise Mistake(
                    element.start, "this variable's domain is not declared", "see <domains>"
                )
            self.declare(name, ranges_of(domain.text, domain), element)
            if domain.start not in counted:
                counted.add(domain.start)
                count = len(self.atoms[name]) + sum(map(len, self.wide.get(name, ())))
                check_count(self.source, domain, "nbValues", count)
        for element in (root.child("constraints") or Element("", {}, 0)).children:
            reference = element.attributes.get("reference", "")
            scope = self.scope(element.attributes.get("scope", ""), element)
            definition = definitions.get(reference)
            check_count(self.source, element, "arity", len(scope))
            if definition is None or definition.tag != "predicate":
                self.check_parameters(element, scope, is_table=definition is not None)
            if reference.lower() == "global:alldifferent":
                self.all_different(element, scope)
            elif definition is None:
                raise _unsupported(element, f"the constraint '{reference}'")
            elif definition.tag == "predicate":
                expression = _instantiated(definition, element)
                formula = intension(self.source, expression, self.atoms, element.start)
                self.add(element, formula, is_ground=False)
            else:
                semantics = definition.attributes.get("semantics")
                if semantics not in ("supports", "conflicts"):
                    raise _unsupported(definition, f"a relation with {semantics} semantics")
                rows = _rows(_tuple_texts(definition), definition)
                self.table(element, scope, rows, semantics == "supports")

    def check_parameters(self, constraint: Element, scope: list[str], is_table: bool) -> None:
        """Refuse parameters that differ from the scope.

        A table or an allDifferent is read over its scope, so its parameters must say no more.
        """
        parameters = constraint.child("parameters")
        words = re.findall(r"[^\s\[\]]+", parameters.text) if parameters else []
        agree = words == scope if is_table else sorted(words) == sorted(scope)
        if parameters and words and not agree:
            message = f"{constraint.attributes.get('reference')} with these parameters"
            self.source.refuse(parameters.start, f"{message} is not supported", SUPPORTED)


def _tuple_texts(relation: Element) -> list[str]:
    return [text for text in relation.text.split("|") if text.strip()]


def _instantiated(predicate: Element, constraint: Element) -> str:
    """Return a predicate's expression, with the constraint's parameters in place of its own."""
    formal, actual = predicate.child("parameters"), constraint.child("parameters")
    body = (predicate.child("expression") or predicate).child("functional")
    if not (formal and actual and body) or len(formal.text.split()) != 2 * len(actual.text.split()):
        raise _unsupported(
            constraint, "a predicate without a functional expression and its parameters"
        )
    values = dict(zip(formal.text.split()[1::2], actual.text.split(), strict=True))
    return re.sub(r"(?>[^\s(),]+)(?!\s*\()", lambda word: values.get(word[0], word[0]), body.text)


def _unblocked(parent: Element) -> Iterator[Element]:
    """Yield the children of an element, with each <block> replaced by what it holds."""
    pending = parent.children[::-1]
    while pending:
        element = pending.pop()
        if element.tag == "block":
            pending += element.children[::-1]
        else:
            yield element


def _supported(
    columns: Sequence[dict[int, Atom]], rows: Sequence[Row], depth: int
) -> Steps[Formula]:
    """Build the formula of a table from the column `depth` on, as a trie.

    The variable takes one of the column's values, and each value implies the rest of its own rows.
    """
    by_value = defaultdict(list)
    for row in rows:
        by_value[row[depth]].append(row)
    column = columns[depth]
    parts: list[Formula] = []
    if len(by_value) < len(column):
        parts.append(joined(Op.OR, [atom for value, atom in column.items() if value in by_value]))
    if depth + 1 < len(columns):
        for value, atom in column.items():
            if value in by_value:
                rest = yield _supported(columns, by_value[value], depth + 1)
                parts.append(Compound(Op.IMPLIES, (atom, rest)))
    return joined(Op.AND, parts)
