"""Grounds the statements of a .kb text, and encodes them as a `Theory`.

This joins the steps: ground the program, collect its names (`naming.py`), and encode the variables
and then each rule. Every constraint is recorded with the rule that owns it, so that a conflict
among clauses can be reported as one among rules. A block of rules from the native parser is encoded
natively, in one call.
"""

from collections.abc import Callable, Container, Sequence

from kbc._native import ALWAYS
from kbc.budget import Budget
from kbc.encoding.formulas import add_formula
from kbc.encoding.naming import vocabulary_of
from kbc.encoding.rule_table import RuleTable
from kbc.encoding.theory import Theory
from kbc.encoding.threshold import at_most_one
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import TRUE, Xag, is_gate
from kbc.language.blocks import Located, Scan
from kbc.language.ground_program import GroundBlock, GroundRule
from kbc.language.program import ground
from kbc.language.slips import likely_slips
from kbc.language.source import Source
from kbc.language.syntax import Compound, Formula, Shared, Threshold, atoms_in
from kbc.lazy import LazyMapping, LazySequence

ExactlyOne = tuple[int, list[int]]  # the owner and the literals of an exactly-one constraint

# This many rules take a few milliseconds to encode, so checks of the budget are cheap but prompt.
_RULES_PER_CHECK = 100


def encode_located(
    source: Source, statements: Sequence[Located], budget: Budget, skipped: Container[int] = ()
) -> Theory:
    """Ground and encode the statements, except those at the positions `skipped`."""
    return _encode(source, statements, budget, skipped, None)


def encode_without_choices(
    source: Source, statements: Sequence[Located], budget: Budget
) -> tuple[Theory, list[ExactlyOne]]:
    """Encode all but the exactly-one constraints, so that the caller can choose their encoding."""
    choices: list[ExactlyOne] = []
    return _encode(source, statements, budget, (), choices), choices


def _encode(
    source: Source,
    statements: Sequence[Located],
    budget: Budget,
    skipped: Container[int],
    set_aside: list[ExactlyOne] | None,
) -> Theory:
    """Ground and encode the statements. Exactly-one constraints go to `set_aside`, if given."""
    program = ground(statements, budget, skipped, wishes=source.wishes)
    budget.stage("encoding", len(program.rules))
    program.rules.clear()  # The names were only needed to tell the rules apart, and they are large.
    vocabulary = vocabulary_of(program, source.wishes, budget)
    if source.is_kb and source.warns and not skipped:
        for slip in likely_slips(program, vocabulary.atoms, budget):
            slip.source.warn(slip.source.line_of(slip.statement), slip.message)
    clauses = _Clauses(vocabulary, budget, set_aside)
    table = RuleTable(source, vocabulary)
    for name in program.variables:
        clauses.add_variable(name)
    for _, axiom in program.numbers.axioms():
        clauses.add_axiom(axiom)
    checked = 0
    for item in program.items:
        if isinstance(item, GroundBlock):
            clauses.add_block(item, len(table))
            table.add_block(item)
        elif isinstance(item, GroundRule):
            add = clauses.add_row if item.statement.table else clauses.add_rule
            add(item.formula, len(table))
            table.add_rule(item)
        if len(table) >= checked + _RULES_PER_CHECK:
            checked = len(table)
            budget.check(checked)
    for scan in clauses.scans:
        scan.native.forget_formulas()
    table.limits = clauses.limits
    return Theory(
        source,
        vocabulary,
        LazySequence(len(table), table.rule),
        clauses.encoder.cnf(len(vocabulary.atoms) + len(vocabulary.markers)),
        clauses.owners,
        hard=frozenset(table.hard),
        weights=table.weights,
        spans=LazySequence(len(table), table.span),
        weakened={m: [] if m in program.parts else list(r) for m, r in clauses.weakened.items()},
        defaults=LazyMapping(table.defaults, table.default),
        allowed=table.allowed,
        limits=LazyMapping(table.limits, table.limit),
        tables=program.tables,
        list_names=table.names,
        has_sentences=table.has_sentences,
    )


class _Clauses:
    """The clauses of a program as they grow, with the rule that owns each."""

    def __init__(
        self, vocabulary: Vocabulary, budget: Budget, set_aside: list[ExactlyOne] | None
    ) -> None:
        self._vocabulary = vocabulary
        self._budget = budget
        self._set_aside = set_aside
        self._xag = Xag()
        self.encoder = Encoder(self._xag, len(vocabulary.atoms) + len(vocabulary.markers), budget)
        self.owners: list[int] = []
        # For each marker, the rules that mention it, in order.
        self.weakened: dict[str, dict[int, None]] = {marker: {} for marker in vocabulary.markers}
        # The rules that compare a long sum, with their formulas. A rule in a block has None.
        self.limits: dict[int, Formula | None] = {}
        self._long_leaves: dict[Scan, set[int]] = {}
        self._shared: dict[Shared, int] = {}
        self.scans: set[Scan] = set()

    def add_variable(self, name: str) -> None:
        xag, atoms = self._xag, self._vocabulary.atoms_of(name)
        self._budget.check()
        if self._set_aside is not None:
            self._set_aside.append((ALWAYS, atoms))
        else:
            one = xag.all_of([xag.any_of(atoms), at_most_one(xag, atoms)])
            self.owners += [ALWAYS] * self.encoder.require(one)

    def add_axiom(self, formula: Formula) -> None:
        self._budget.check()
        self.owners += [ALWAYS] * self.encoder.require(self._wire(formula))

    def add_rule(self, formula: Formula, index: int) -> None:
        self._note_markers(formula, index)
        if self._set_aside is not None and (choices := _choices(formula)):
            wires = list(map(self._wire, choices))
            if not any(is_gate(wire) or abs(wire) == TRUE for wire in wires):
                self._set_aside.append((index, wires))
                return
        gates, helpers = len(self._xag), self.encoder.variables
        wire = self._wire(formula, lambda: self.limits.setdefault(index, formula))
        self.owners += [index] * self.encoder.require(wire)
        if self.encoder.variables == helpers:  # No later rule can share anything with this one.
            self._xag.truncate(gates)

    def add_row(self, formula: Formula, index: int) -> None:
        """Add a rule of a decision table, whose gates stay for the other rows to share."""
        self._note_markers(formula, index)
        self.owners += [index] * self.encoder.require(self._wire(formula, shared=self._shared))

    def add_block(self, rules: GroundBlock, index: int) -> None:
        block, vocabulary = rules.block, self._vocabulary
        scan, atoms = block.scan, len(vocabulary.atoms)
        if scan not in self.scans:
            self.scans.add(scan)
            scan.native.set_wires(vocabulary.numbers_of(scan.names))

        long = self._long_leaves.setdefault(scan, set())

        def comparison(leaf: int) -> int:
            self._budget.check()
            return self._wire(scan.grounded[leaf], lambda: long.add(leaf))

        owners, marked = scan.native.require(
            block.first, block.last, index, self.encoder, atoms, comparison
        )
        self.owners += owners
        for rule, (_, leaves) in enumerate(block.outlines() if long else (), index):
            if not long.isdisjoint(leaves):
                self.limits[rule] = None
        for marker, rule in marked:
            self.weakened[vocabulary.markers[marker - atoms - 1]][rule] = None

    def _note_markers(self, formula: Formula, index: int) -> None:
        if self.weakened:
            for marker in self.weakened.keys() & {atom.name for atom in atoms_in(formula)}:
                self.weakened[marker][index] = None

    def _wire(
        self,
        formula: Formula,
        on_a_long_sum: Callable[[], object] | None = None,
        shared: dict[Shared, int] | None = None,
    ) -> int:
        number = self._vocabulary.number
        return add_formula(
            self._xag, formula, lambda atom: number(atom.name), self._budget, on_a_long_sum, shared
        )


def _choices(formula: Formula) -> Sequence[Formula]:
    """Return the operands of `exactly(1, ...)`, and none for any other formula."""
    if not isinstance(formula, Compound):
        return ()
    exactly_one = Threshold((), (1,) * len(formula.operands), 1, True)
    return formula.operands if formula.op == exactly_one else ()
