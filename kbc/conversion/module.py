"""Writes a base as an ES module that answers a configurator's questions with no server.

The JavaScript is in kbc/module, and is the same for every base. This file compiles the base into a
circuit, and writes that as JSON together with the names (`slots.py`) and the sums (`amounts.py`).
kbc/module/data.js describes that data. The module has no solver, so a base that does not compile
completely is refused.
"""

import json
from collections.abc import Collection
from importlib.resources import files
from typing import Any

from kbc import efforts
from kbc._native import Cnf
from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.circuits.gates import gates_of
from kbc.context.context import Context
from kbc.context.digest import digest_of
from kbc.conversion.amounts import Amounts
from kbc.conversion.joining import joined
from kbc.conversion.slots import Fields, Slots
from kbc.encoding.xag import TRUE
from kbc.errors import EffortSpent, InputError, LimitError, Timeout
from kbc.language.printer import constant_text
from kbc.planning.cache import OWN, circuit_of, is_a_circuit
from kbc.planning.conditions import Case, CaseBuilder
from kbc.planning.limit_rules import with_limit_rules, without_limit_rules

# With more gates, a click takes too long and a page is too slow to load.
MOST_GATES = 2_000_000
_LARGEST_EXACT = 2**53 - 1


def module_text(
    context: Context, description: Fields, wide: Collection[str], budget: Budget
) -> str:
    """Return the text of the module, which is also safe to put inline in a page's script.

    `description` becomes the module's `base`. `wide` names the variables whose values a brief reply
    does not list.
    """
    data = _data(context, wide, budget) | {"base": description, "version": digest_of(context)}
    # The data is a string for JSON.parse, since an object literal would lose the key `__proto__`.
    # It is all ASCII, and has no `<` that could end a script or open a comment.
    text = json.dumps(_with_plain_values(data), separators=(",", ":"))
    literal = "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("<", "\\x3c") + "'"

    def read(name: str) -> str:
        source = files("kbc").joinpath("module", name).read_text(encoding="utf-8")
        return source.replace('JSON.parse("")', f"JSON.parse({literal})")

    return "// A configurator, written by `kbc convert`.\n\n" + joined("index.js", read)


def _with_plain_values(data: object) -> Any:
    """Turn decimals, dates, and whole numbers too large for a double into text."""

    def whole(digits: str) -> int | str:
        return digits if len(digits) > 17 or abs(int(digits)) > _LARGEST_EXACT else int(digits)

    return json.loads(json.dumps(data, default=constant_text), parse_int=whole)


def _data(context: Context, wide: Collection[str], budget: Budget) -> Fields:
    _check(context)
    vocabulary, builder = context.vocabulary, CaseBuilder(context, budget)
    slots = Slots(context, builder.xag, wide, budget)
    amounts = Amounts(context, slots)
    quantities = [amounts.quantity(name) for name in vocabulary.quantities]
    exceptions: dict[int, list[int]] = {}
    for name, priority in vocabulary.abnormal.items():
        exceptions.setdefault(priority, []).append(slots.leaf(vocabulary.number(name)))
    cases, clauses = _cases(builder, slots, amounts)
    circuits = _Circuits(context, slots, clauses, budget)
    counted = set(vocabulary.projection or ())
    normal = set(range(1, len(vocabulary.atoms) + 1)) if vocabulary.projection is None else counted
    normal = normal - set(vocabulary.numbers_of(vocabulary.abnormal))
    return {
        "sizes": list(map(len, slots.literals)),
        "items": slots.items,
        "sums": list(amounts.sums),
        "quantities": quantities,
        "objectives": _objectives(context),
        "cases": cases,
        "exceptions": [exceptions[priority] for priority in sorted(exceptions, reverse=True)],
        "abnormal": list(vocabulary.abnormal),
        "fixed": slots.fixed,
        "isWeighted": vocabulary.weights is not None or vocabulary.weight_fault is not None,
        "circuit": circuits.over(None),
        "projected": None if vocabulary.projection is None else circuits.over(counted),
        "withoutAbnormal": circuits.over(normal) if vocabulary.abnormal else None,
    }


def _check(context: Context) -> None:
    file = context.document.source.name
    if context.preference:
        message = "this file holds only the preferred models, and a choice can change those"
        raise InputError(message, file=file, hint="convert the rules")
    if context.document.format.has_conditionals:
        message = "a module cannot rank conditionals"
        raise InputError(message, file=file, hint="write them as defaults with priorities")


def _objectives(context: Context) -> list[tuple[str, str]]:
    """List the file's own objectives, or none if one of them is not a sum."""
    own = context.vocabulary.objectives
    pairs = [("maximize" if most else "minimize", name) for name, most in own if name is not None]
    return pairs if len(pairs) == len(own) else []


def _cases(builder: CaseBuilder, slots: Slots, amounts: Amounts) -> tuple[list[Fields], Cnf | None]:
    """Return the ways to satisfy the rules that limit a sum, and the clauses of the other rules.

    Encoding such a rule can make a circuit huge, so the module enforces it as a limit instead. If
    the circuit is to have all the rules after all, there is one empty case, and the clauses are
    None.
    """
    context, budget = builder.context, builder.budget
    cases = None if is_a_circuit(context) else with_limit_rules(builder, [Case()])
    if cases is None or _compiles_briefly(context, budget):
        return [{"barred": [], "limits": []}], None
    rules = context.rules(budget)
    sources = rules.theory.limits.values()
    found: list[Fields] = [
        {
            "barred": [] if wire == TRUE else [slots.leaf_of_wire(-wire, sources)],
            "limits": [side for limit in limits for side in amounts.limits(limit)],
        }
        for wire, limits in cases
    ]
    return found, without_limit_rules(rules, budget)


def _compiles_briefly(context: Context, budget: Budget) -> bool:
    try:
        circuit_of(
            context, OWN, lambda: context.beliefs(budget), efforts.COMPILING_LIMITS_IN, budget, True
        )
    except EffortSpent:
        return False
    return True


class _Circuits:
    """Makes the circuits of a module, once all the slots are known."""

    def __init__(self, context: Context, slots: Slots, clauses: Cnf | None, budget: Budget) -> None:
        self._context, self._slots, self._clauses, self._budget = context, slots, clauses, budget

    def over(self, atoms: set[int] | None) -> Fields:
        """Return the data of a circuit projected on some of the base's atoms, or on all if None."""
        slots, budget = self._slots, self._budget
        every = set(range(1, len(self._context.vocabulary.atoms) + 1))
        counted = slots.determined_by(every if atoms is None else atoms)
        kept = [counted.issuperset(map(abs, own)) for own in slots.literals]
        if any(
            abs(x) in counted
            for own, stays in zip(slots.literals, kept, strict=True)
            if not stays
            for x in own
        ):
            raise InputError("a module cannot count by only some of a variable's values")
        counter = self._counter(None if atoms is None else sorted(counted))
        gates = gates_of(counter, slots.leaves_among(counted), slots.size, budget.stage("writing"))
        if len(gates.nodes) > MOST_GATES:
            message = f"the circuit has {len(gates.nodes):,} gates, which is too many for a module"
            raise LimitError(f"{message}; serve the base with `kbc serve`")
        distances = (
            (2 * (node - left) + is_and, node - right)
            for (is_and, left, right), node in gates.nodes.items()
        )
        return {
            "gates": [number for pair in distances for number in pair],
            "root": gates.root,
            "lacking": [slot for slot, stays in enumerate(kept) if not stays],
        }

    def _counter(self, over: list[int] | None) -> Counter:
        context, slots, budget = self._context, self._slots, self._budget

        def clauses() -> Cnf:
            own = context.beliefs(budget) if self._clauses is None else self._clauses
            return slots.with_definitions(own)

        try:
            if over is None and self._clauses is None and not slots.hidden_count:
                return circuit_of(context, OWN, clauses, efforts.COMPILING_A_MODULE, budget)
            bits = slots.bit_order()
            return Counter.compile(clauses(), over, budget, efforts.COMPILING_A_MODULE, bits)
        except LimitError as error:
            kind, when = (Timeout, " in time") if isinstance(error, Timeout) else (LimitError, "")
            message = f"this base does not compile whole{when}, so it cannot be a module"
            raise kind(f"{message}; serve it with `kbc serve`") from None
