"""Reads ISCAS .bench netlists, for model-based diagnosis.

Each net is an atom, and each gate a rule that holds unless the gate is faulty. For example, `g =
NAND(a, b)` becomes `g: g <-> !(a & b) unless ab(g)`. Only combinational gates are read, and every
net must have exactly one driver.
"""

import re

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.loaded import Loaded, from_statements
from kbc.language.pasted import plain_name
from kbc.language.printer import formula_text, name_text, quoted
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    is_conventional,
)

_LINE = re.compile(r"(?>(?:\s|#[^\r\n]*)*)([^\r\n#]*[^\s#])?")
_NET = re.compile(r"[^\s(),=]+")
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*({_NET.pattern})\s*\)", re.I)
_GATE = re.compile(
    rf"({_NET.pattern})\s*=\s*(\w+)\s*\(\s*({_NET.pattern}(?:\s*,\s*{_NET.pattern})*)\s*\)"
)
# Each gate has an operator, and may negate its result. Without an operator, it has a single input.
_FUNCTIONS: dict[str, tuple[Op | None, bool]] = {
    "AND": (Op.AND, False),
    "NAND": (Op.AND, True),
    "OR": (Op.OR, False),
    "NOR": (Op.OR, True),
    "XOR": (Op.XOR, False),
    "XNOR": (Op.XOR, True),
    "BUF": (None, False),
    "BUFF": (None, False),
    "NOT": (None, True),
}


def read_iscas(source: Source, budget: Budget) -> Loaded:
    driven, rules = _netlist(source, budget)
    return from_statements(source, [Declaration("atoms", [*driven]), *rules], budget)


def netlist_as_kb(source: Source, budget: Budget) -> str:
    """Write a netlist as .kb text for `include`. Each input and gate stays on its own line."""

    def spell(atom: Atom) -> str:
        return quoted(atom.name) if is_conventional(atom.name) else name_text(atom.name)

    driven, rules = _netlist(source, budget)
    lines = {source.line_of(net.offset): f"atoms {spell(net)}" for net in driven}
    for rule in budget.watching(rules):
        assert isinstance(rule.name, Atom)
        assert isinstance(rule.formula, Compound)
        net, works = name_text(rule.name.name), formula_text(rule.formula.operands[0], spell)
        lines[source.line_of(rule.start)] = f"{net}: {works} unless ab({net})"
    return "".join(lines.get(line, "") + "\n" for line in range(1, max(lines) + 1))


def _netlist(source: Source, budget: Budget) -> tuple[list[Atom], list[RuleStatement]]:
    """Return the driven nets, which are the inputs and the gates' outputs, and the gates' rules."""

    def net(start: int, end: int) -> Atom:
        return Atom(plain_name(source.plain[start:end]), start, quoted=True)

    driven: dict[str, Atom] = {}
    used: list[Atom] = []
    rules = []

    def drive(atom: Atom) -> None:
        first = driven.setdefault(atom.name, atom)
        if first is not atom:
            message = f"'{atom.name}' is already driven on line {source.line_of(first.offset)}"
            raise source.error(atom.offset, message, "a net is an input, or the output of one gate")

    def read_line(start: int, end: int) -> None:
        if port := _PORT.fullmatch(source.plain, start, end):
            atom = net(*port.span(2))
            if port[1].upper() == "INPUT":
                drive(atom)
            else:
                used.append(atom)
        elif gate := _GATE.fullmatch(source.plain, start, end):
            output = net(*gate.span(1))
            inputs = [net(*each.span()) for each in _NET.finditer(source.plain, *gate.span(3))]
            drive(output)
            used.extend(inputs)
            works = Compound(Op.IFF, (output, _function(source, gate, inputs)))
            formula = Compound(Op.OR, (works, Atom(f"ab({output.name})", start)))
            rules.append(RuleStatement(output, formula, start, end, is_ground=True))
        else:
            hint = "write INPUT(a), OUTPUT(b) or b = NAND(a, c)"
            raise source.error(start, "this is neither a port nor a gate", hint)

    budget.stage("reading", len(source.text))
    with Faults() as faults:
        for line in _LINE.finditer(source.plain):
            budget.check(line.start())
            try:
                if line[1]:
                    read_line(*line.span(1))
            except InputError as error:
                faults.add(error)
    if not driven and not used:
        raise source.error(0, "there are no ports and no gates", "write INPUT(a) or b = NAND(a, c)")
    undriven = {atom.name: atom for atom in reversed(used) if atom.name not in driven}
    with Faults() as faults:
        for atom in sorted(undriven.values(), key=lambda atom: atom.offset):
            message = f"nothing drives '{atom.name}'"
            faults.add(source.error(atom.offset, message, "declare it an INPUT"))
    return list(driven.values()), rules


def _function(source: Source, gate: re.Match[str], inputs: list[Atom]) -> Formula:
    """Build the formula that a gate computes from its inputs."""
    kind = gate[2].upper()
    if kind not in _FUNCTIONS:
        hint = "the combinational gates are " + ", ".join(_FUNCTIONS)
        raise source.error(gate.start(2), f"{gate[2]} gates are not supported", hint)
    op, negated = _FUNCTIONS[kind]
    if op is None and len(inputs) > 1:
        raise source.error(inputs[1].offset, f"{gate[2]} takes one input")
    value = inputs[0] if op is None or len(inputs) == 1 else Compound(op, tuple(inputs))
    return Compound(Op.NOT, (value,)) if negated else value
