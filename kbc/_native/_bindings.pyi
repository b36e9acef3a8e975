from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from kbc.budget import Budget

class Cnf:
    """Definitions of the helpers, then constraints. The flat lists end each clause with 0."""

    def __init__(
        self, atoms: int, variables: int, definitions: Sequence[int], constraints: Sequence[int]
    ) -> None: ...
    @property
    def atoms(self) -> int: ...
    @property
    def variables(self) -> int: ...
    @property
    def definition_count(self) -> int: ...
    def definitions(self) -> list[int]: ...
    def constraints(self) -> list[int]: ...
    def classes(self, budget: Budget, /) -> int: ...
    def keeping(self, flags: Sequence[bool], /) -> Cnf:
        """Keep the constraints whose flags are set, and only the helpers that those need."""
    def with_new_atoms(self, kept: int, count: int, /) -> Cnf:
        """Make room for `count` atoms behind the first `kept`, by moving later variables up."""
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> list[int]: ...
    def __iter__(self) -> Iterator[list[int]]: ...

class ClauseList:
    """Clauses that come one at a time, before the number of variables is known."""

    highest: int
    def __init__(self, bound: int, /) -> None: ...
    def add(self, clause: object, /) -> bool:
        """Add a list or a tuple of plain integers up to the bound. Decline anything else."""
    def cnf(self, variables: int, /) -> Cnf: ...

TRUE_WIRE: int

class Connective(Enum):
    LEAF = 0
    NOT = 1
    AND = 2
    XOR = 3
    OR = 4
    IMPLIES = 5
    IFF = 6

class Xag:
    """A graph of AND and XOR gates, in which equal gates have the same wire."""

    def __len__(self) -> int: ...
    def truncate(self, size: int, /) -> None:
        """Forget the gates that were made since there were `size`."""
    def all_of(self, wires: Iterable[int], /) -> int: ...
    def any_of(self, wires: Iterable[int], /) -> int: ...
    def xor(self, left: int, right: int, /) -> int: ...
    def joined(self, connective: Connective, wires: Iterable[int], /) -> int: ...
    def sealed(self, wire: int, /) -> int:
        """Return an equivalent wire that gets its own helper and is never unfolded in clauses."""
    def cubes(self, wire: int, disjoint: bool, /) -> list[list[int]] | None: ...

class Encoder:
    """Turns wires into clauses. Its helpers are numbered after `variables`."""

    def __init__(self, xag: Xag, variables: int, budget: Budget, /) -> None: ...
    @property
    def variables(self) -> int: ...
    @property
    def definitions(self) -> list[int]: ...
    def require(self, wire: int, /) -> int:
        """Add constraints that make `wire` true, and return how many."""
    def assumptions(self, wire: int, /) -> list[int]:
        """Return literals whose conjunction is equivalent to `wire`, which must not be FALSE."""
    def literal(self, wire: int, /) -> int:
        """Return a literal that is equivalent to `wire`, which must not be a constant."""
    def cnf(self, atoms: int, /) -> Cnf: ...
    def after(self, cnf: Cnf, /) -> Cnf:
        """Return the clauses of `cnf`, with its own behind those of each kind."""

class Grammar:
    def __init__(self, tables: Mapping[str, object], /) -> None: ...

class FormulaReader:
    """`ground` gives the steps of a comparison, each after its operands, or none to decline it."""

    def __init__(
        self,
        grammar: Grammar,
        atoms: tuple[str, ...],
        numbered: bool,
        ground: Callable[[str], Sequence[tuple[Connective, int]]],
        /,
    ) -> None: ...
    def add_scale(
        self,
        name: str,
        kind: str,
        places: int,
        low: int | None,
        high: int | None,
        step: int,
        cuts: Sequence[int],
        order_atoms: Sequence[int],
        bits: Sequence[int],
        names: Sequence[str],
    ) -> None:
        """Have a variable compared with constants natively. Call it before the first reading.

        `kind` is "number", "date" or "text". Numbers are in units of 10**-places, a date is its
        ordinal, and text is its place in `names`. Each cut has the atom for "value < cut". A `step`
        of 0 means dense, where the cut 2*c is just below c and 2*c + 1 just above it. `bits` spell
        (value - low) / step, lowest first. Without them, only a TextEntailer takes a new cut.
        """
    def reserve(self, names: Sequence[str]) -> None:
        """Name the other variables and the quantities, which are never taken for text."""
    def read(self, xag: Xag, formula: object) -> int | None:
        """Add a ground formula over the atoms and return its wire, or decline it with None."""

QUOTED_LEAF: int
COMPARISON_LEAF: int
ABNORMALITY_LEAF: int

class StatementScan:
    """The ground rules of a text. A method with `first` and `last` is for that range of them."""

    def __init__(self, grammar: Grammar, text: bytes, /) -> None: ...
    def scan(self, offset: int, most: int, /) -> tuple[int, int, int]:
        """Take statements. Return the offset behind them, and the rules and leaves so far."""
    def rule(self, number: int, /) -> tuple[str, int, int, bool, int, int]:
        """Return its name if any, its span, `hard`, its weight, and the leaves before it."""
    def names(self, first: int, last: int, position: int, /) -> list[str]: ...
    def attributes(
        self, first: int, last: int, index: int, /
    ) -> tuple[list[int], dict[int, int], list[int]]:
        """Return the hard rules, the weights and the defaults, numbered from `index`."""
    def leaves(self) -> tuple[bytes, list[str]]:
        """Return the kind and the text of each distinct leaf."""
    def offset_of(self, leaf: int, /) -> int: ...
    def uses(self, first: int, last: int, /) -> dict[int, int]:
        """Count how often each leaf is used, lowest first."""
    def outlines(self, first: int, last: int, /) -> tuple[list[str], list[list[int]]]:
        """Return each rule's name if it has one, and its leaves."""
    def set_wires(self, wires: Sequence[int], /) -> None: ...
    def require(
        self,
        first: int,
        last: int,
        index: int,
        encoder: Encoder,
        atoms: int,
        ground: Callable[[int], int],
        /,
    ) -> tuple[list[int], list[tuple[int, int]]]:
        """Encode the rules, numbered from `index`. `ground` wires the leaves whose wire is 0.

        Return the owner of each new constraint, and each variable above `atoms` with its rule.
        """
    def forget_formulas(self) -> None: ...

class OpbScanner:
    """Yields each statement's span, and then either its constraint, or its fault and the place."""

    def __init__(self, text: bytes, /) -> None: ...
    def highest_variable(self) -> int: ...
    def __iter__(self) -> OpbScanner: ...
    def __next__(
        self,
    ) -> tuple[int, int, tuple[list[int], list[int], str, int] | None, tuple[int, int] | None]: ...

class Cells:
    """Up to `most` records from the whole lines in `text[:end]`. The methods fill in arrays."""

    def __init__(
        self,
        text: bytes,
        end: int,
        delimiter: str,
        width: int,
        padded_width: int,
        most: int,
        is_last: bool,
        /,
    ) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def consumed(self) -> int: ...
    def faults(self) -> list[tuple[int, int, int]]:
        """Return each faulty record with its flaw and its number of cells."""
    def distinct(
        self, column: int, records: NDArray[np.int64] | None, codes: NDArray[np.int32]
    ) -> list[str]: ...
    def numbers(
        self, column: int, places: int, numbers: NDArray[np.int64], are_plain: NDArray[np.bool_], /
    ) -> None: ...
    def days(
        self, column: int, days: NDArray[np.int64], are_plain: NDArray[np.bool_], /
    ) -> None: ...

def next_cells(text: bytes, delimiter: str, at: int, /) -> tuple[list[str], int]:
    """Return the cells of one record, and where the next one starts."""

def written_cell(content: bytes, delimiter: str, /) -> bytes: ...
def joined_records(
    size: int,
    own: Cells | None,
    delimiter: str,
    columns: Sequence[tuple[NDArray[np.int64], Sequence[bytes]]],
) -> bytes:
    """Write each record's own cells, and behind them the piece that each column has for it."""

class Tags(Enum):
    PLAIN = 0
    GROUPS = 1
    WEIGHTS = 2

class DimacsToken:
    line: int
    offset: int
    text: str

class DimacsScan:
    lines: list[int]
    tags: list[int]
    long_tags: list[tuple[int, str]]
    comments: list[tuple[int, str]]
    headers: list[tuple[int, str]]
    unreadable: DimacsToken | None
    too_high: DimacsToken | None
    unterminated: DimacsToken | None
    highest: int
    open_lines: int
    first_open_line: int
    percent_line: int
    last_is_open: bool
    last_is_empty: bool
    def __init__(self, text: bytes, bound: int, tags: Tags) -> None: ...
    def sort_by_tag(self) -> None: ...
    def cnf(self, variables: int, clauses: int, /) -> Cnf: ...

class Solver:
    """Clause learning, for one thread at a time."""

    spent: int  # the effort of the last `solve`
    def __init__(self, cnf: Cnf, /) -> None: ...
    def add(self, flat: Sequence[int], variables: int, /) -> None: ...
    def solve(self, assumptions: Sequence[int], effort: int, budget: Budget, /) -> bool | None:
        """Say whether there is a model, or return None if the effort ran out."""
    def model(self) -> list[int]: ...
    def core(self) -> list[int]:
        """Return assumptions that cannot all hold, once `solve` has said no."""
    def satisfies_any(self, cubes: Sequence[Sequence[int]], /) -> bool:
        """Tell whether the last model that was found satisfies one of the cubes."""
    def prefer(self, literals: Sequence[int], /) -> None: ...
    def statistics(self) -> dict[str, int]: ...

def fit_for_compiling(cnf: Cnf, budget: Budget, /) -> Cnf: ...

class Presolver:
    """Decides a base, and finds its backbone and a bank. Each step says whether it finished."""

    def __init__(self, cnf: Cnf, seed: int, /) -> None: ...
    def decide(self, budget: Budget, effort: int = ...) -> bool: ...
    def find_backbone(self, budget: Budget, effort: int = ...) -> bool: ...
    def find_equivalents(self, cnf: Cnf, budget: Budget, /) -> None: ...
    def fill_bank(self, budget: Budget, effort: int = ...) -> bool: ...

class Component:
    cnf: Cnf
    atoms: list[int]
    variables: list[int]

class Reduction:
    atoms: int
    consistent: bool | None
    components: list[Component]
    def __init__(self, cnf: Cnf, presolver: Presolver, simplify: Budget | None) -> None: ...
    @staticmethod
    def unreduced(cnf: Cnf, /) -> Reduction: ...
    def restored(self) -> Cnf: ...
    def backbone(self) -> list[int]: ...
    def equivalents(self) -> dict[int, int]: ...

class Table:
    bytes: int
    complete: bool
    def __init__(self, rows: Sequence[Sequence[int]], complete: bool) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> list[int]: ...
    def __iter__(self) -> Iterator[list[int]]: ...

class Entailer:
    reduction: Reduction
    form: int
    tables: list[Table]
    size: int
    def __init__(
        self,
        reduction: Reduction,
        form: int,
        tables: Sequence[Table],
        index: Presolver | None,
        bank_seed: int | None = None,
    ) -> None:
        """With a seed, draw the bank from the tables, which must then be complete circuits."""
    def extend_index(self, cnf: Cnf, budget: Budget, /) -> None: ...
    @staticmethod
    def from_bytes(data: bytes, /) -> Entailer: ...
    def to_bytes(self) -> bytes: ...
    def entails_clause(self, clause: Iterable[int], /) -> bool: ...
    def entails_within(self, clause: Iterable[int], budget: Budget, /) -> bool: ...
    def entails_matrix(
        self, rows: NDArray[np.int32], answers: NDArray[np.bool_], budget: Budget
    ) -> None: ...
    def entails_lists(
        self, rows: list[Iterable[int]], answers: NDArray[np.bool_], budget: Budget, /
    ) -> None: ...

class PossibleLiterals:
    clauses: int
    def __init__(self, base: Cnf | Entailer, /) -> None: ...
    def find(
        self, cubes: Sequence[Sequence[int]], effort: int, budget: Budget, /
    ) -> tuple[bool, bool, bytes, int]:
        """Say if it finished and if it found a model; also return a byte per literal, and work."""

class Prober:
    """Answers many small questions, once `start` has said that there is a model."""

    def __init__(self, groups: Groups, /) -> None: ...
    def start(self, budget: Budget, /) -> bool: ...
    def possible(self, cubes: Sequence[Sequence[int]], budget: Budget, /) -> list[bool]: ...
    def implied(self, rules: Sequence[int], budget: Budget, /) -> list[int]:
        """Return those of the rules that have clauses, and each follow from all the others."""

class Reasons:
    """Finds minimal rules that exclude all of some cubes, or None if a cube is possible."""

    def __init__(self, groups: Groups, /) -> None: ...
    def among(
        self, cubes: Sequence[Sequence[int]], rules: Sequence[int], budget: Budget, /
    ) -> list[int] | None: ...
    def without(
        self, cubes: Sequence[Sequence[int]], rules: Sequence[int], budget: Budget, /
    ) -> list[int] | None: ...

def projected(groups: Groups, atoms: Sequence[int], budget: Budget, /) -> list[list[int]]:
    """Return clauses that allow the same values of the atoms, with few other variables left."""

class TextEntailer:
    """A verdict is 1 if the formula can fail, plus 2 if it can hold; or 4 if it is declined."""

    def __init__(self, reader: FormulaReader, entailer: Entailer, /) -> None: ...
    def entails(
        self, formula: object, given: tuple[object, ...], budget: Budget | None, /
    ) -> bool | None: ...
    def verdict(
        self, formula: object, given: tuple[object, ...], budget: Budget | None, /
    ) -> int: ...
    def verdicts(
        self,
        queries: list[str] | list[list[int]],
        xag: Xag,
        facts: int,
        may_search: bool,
        budget: Budget,
        /,
    ) -> bytes: ...

class TermStream:
    def next(self) -> list[int] | None: ...

class Counter:
    def __init__(
        self,
        reduction: Reduction,
        form: int,
        tables: Sequence[Table],
        over: Sequence[int] | None,
        budget: Budget,
    ) -> None: ...
    def count(self, cube: Iterable[int], budget: Budget | None) -> int: ...
    def count_each(self, cube: Sequence[int], budget: Budget, /) -> list[int]: ...
    def draw(
        self, cube: Sequence[int], count: int, seed: int, budget: Budget, /
    ) -> list[list[int]]: ...
    def terms(self, cube: Sequence[int], budget: Budget, /) -> TermStream: ...
    def cheapest_term(
        self, costs: Sequence[tuple[int, int]], barred: Sequence[int], budget: Budget, /
    ) -> list[int] | None: ...
    def table(self) -> Table: ...

NO_MODEL: int

class SmoothCircuit:
    """Results by literal have each atom's true one and then its false one. None means no model."""

    def __init__(self, counter: Counter, over: Sequence[int] | None, budget: Budget) -> None: ...
    def __len__(self) -> int: ...
    def possible(self, cube: Sequence[int], budget: Budget, /) -> bytes | None: ...
    def lowest(
        self,
        cube: Sequence[int],
        costs: Costs,
        limit: tuple[Costs, int, int] | None,
        wants_model: bool,
        wants_each: bool,
        effort: int,
        budget: Budget,
    ) -> tuple[int, bytes, bytes] | bool | None:
        """Return the total, a byte for each atom, and a 64-bit total for each literal.

        Return False if the effort runs out. Raise OverflowError if the totals outgrow their room.
        """
    def lowest_within(
        self,
        cube: Sequence[int],
        costs: Costs | None,
        below: int,
        limits: Sequence[tuple[Costs, int]],
        wants_each: bool,
        effort: int,
        budget: Budget,
    ) -> tuple[bool, int, int, bytes, bytes]:
        """Search among the totals `below`, and return what `lowest` does.

        Before that come whether the search finished, and after the total a bound on it. The total
        is NO_MODEL if none was found. Without `costs`, any model will do, and costs 0.
        """
    def count_within(
        self,
        cube: Sequence[int],
        limit: tuple[Costs, int, int],
        is_small: bool,
        wants_each: bool,
        draws: int,
        seed: int,
        budget: Budget,
        /,
    ) -> tuple[list[bytes], list[bytes]] | None:
        """Return the counts in all and with each atom, as little-endian bytes, and the draws."""
    def count_sized(
        self,
        cube: Sequence[int],
        sizes: Sequence[tuple[int, int]],
        wants_each: bool,
        budget: Budget,
    ) -> list[int]:
        """Count a model as the product of the sizes of its true atoms, which are counted ones.

        Return the total, and with `wants_each` then that of the models with each atom.
        """
    def draw_sized(
        self,
        cube: Sequence[int],
        sizes: Sequence[tuple[int, int]],
        count: int,
        seed: int,
        budget: Budget,
    ) -> list[bytes]:
        """Draw models in proportion to those products, with a byte for each atom."""
    def runs(
        self, cube: Sequence[int], numbers: Sequence[Sequence[int]], most: int, budget: Budget
    ) -> list[list[tuple[int, int]] | None]:
        """Return the first and last of each run of values that a number has in the cube's models.

        A number is the counted atoms of its bits, lowest first. It gets None past `most` runs.
        """
    def structure(self) -> tuple[list[int], int, bytes, int]:
        """Return each literal's node or -1, the node of true, three words a gate, and the root."""

class Costs:
    def __init__(self, circuit: SmoothCircuit, amounts: Sequence[int], /) -> None: ...

def update_options(
    options: Mapping[str, object],
    names: tuple[str, ...],
    before: bytes,
    now: bytes,
    values: tuple[object, ...],
    /,
) -> None: ...
def at_most(totals: bytes, most: int, /) -> bytes: ...

class Weights:
    def __init__(
        self, circuit: SmoothCircuit, weights: Sequence[tuple[float, float, int]], /
    ) -> None: ...
    def weigh(
        self,
        cube: Sequence[int],
        limit: tuple[Costs, int, int] | None,
        wants_each: bool,
        budget: Budget,
    ) -> list[tuple[float, float, int]]: ...

class Sampler:
    def __init__(self, cnf: Cnf, values: Sequence[int], strength: int, seed: int, /) -> None: ...
    def build(self, budget: Budget, /) -> None: ...
    def shrink(self, budget: Budget, /) -> None: ...
    def rows(self) -> list[list[int]]: ...

ALWAYS: int
NEVER: int

class Groups:
    """Clauses by rule. An owner is a rule's number, or ALWAYS or NEVER."""

    rules: list[int]
    variables: int
    size: int
    clause_count: int
    def __init__(self, cnf: Cnf, owners: Sequence[int], /) -> None: ...
    def keeping(self, rules: Sequence[int], /) -> Groups: ...
    def clauses(self) -> list[tuple[int, list[int]]]: ...
    def solve(self, effort: int, budget: Budget, /) -> tuple[bool | None, list[int]]:
        """Return the answer, or None if the effort ran out; and a model, or the rules of a core."""

    def core_of_proof(self, proof: bytes, /) -> list[int] | None:
        """Return the rules that a binary LRAT proof rests on, or None if it does not follow."""

    def named(self, model: Sequence[int], /) -> list[int]:
        """Translate a model from the variables of `clauses` to those of the original base."""

    def lean_parts(self, is_refuted: bool, budget: Budget, /) -> list[Groups]: ...
    def triage(
        self, budget: Budget, /
    ) -> tuple[list[int], list[tuple[Groups, list[int]]], list[tuple[Groups, list[int]]]]:
        """Return a model of the easy components, the inconsistent ones, and the slow ones.

        Each of the last two kinds comes with the rules of the cores that were found in it.
        """

class Race:
    """The solver and local search in turns, on groups that the solver alone is slow on."""

    is_led_by_search: bool
    has_search_won: bool
    is_gaining: bool
    def __init__(self, groups: Groups, seed: int, /) -> None: ...
    def solve(
        self, absent: Sequence[int], effort: int, budget: Budget, /
    ) -> tuple[bool | None, int]:
        """Say if the other rules have a model, or None if the effort ran out; and what it took."""
    def start_from(self, literals: Sequence[int], budget: Budget, /) -> None: ...
    def model(self) -> list[int]: ...
    def core(self) -> list[int]: ...

class Shrinker:
    """Shrinks inconsistent groups to a conflict, step by step."""

    tried: int  # the rule that the step at hand leaves out
    undecided: int
    def __init__(self, groups: Groups, /) -> None: ...
    def run(self, effort: int, budget: Budget, /) -> bool:
        """Go on for about the effort, and say whether the core is minimal."""
    def accept_model(self, model: Sequence[int], effort: int, budget: Budget, /) -> None: ...
    def accept_core(self, rules: Sequence[int], /) -> None: ...
    def core(self) -> list[int]: ...

class ConflictFinder:
    proposal: list[int] | None  # rules that `next` could not decide within its effort
    def __init__(self, groups: Groups, /) -> None: ...
    def next(self, effort: int, budget: Budget, /) -> list[int] | None: ...
    def accept(self, conflict: Sequence[int] | None) -> None: ...

class FixFinder:
    def __init__(self, groups: Groups, seed: int, /) -> None: ...
    def next(self, spared: Sequence[int], budget: Budget, /) -> list[int] | None: ...

class Improver:
    def __init__(self, groups: Groups, costs: Sequence[int], seed: int, /) -> None: ...
    def run(self, effort: int, goal: int, budget: Budget, /) -> None: ...
    def offer(self, model: Sequence[int], /) -> list[int]:
        """Return the rules that a model of the hard clauses breaks."""

    def minimise(self, model: Sequence[int], budget: Budget, /) -> None: ...
    def best(self) -> list[int] | None: ...
    @property
    def cost(self) -> int: ...

class MaxSat:
    """The cheapest rules to give up. The weights go by `groups.rules`, and may be of any size."""

    def __init__(self, groups: Groups, weights: Sequence[int], /) -> None: ...
    def run(self, effort: int, budget: Budget, /) -> bool | None:
        """Say whether there is a model, once the best is proved cheapest."""

    def know_of(self, cost: int, /) -> None: ...
    def add(self, clause: Sequence[int], /) -> None: ...
    def selectors(self) -> list[int]: ...
    def hard_clauses(self) -> Cnf: ...
    def model(self) -> list[int]: ...
    @property
    def cost(self) -> int | None: ...
    @property
    def bound(self) -> int: ...

class KernelSearch:
    def __init__(self, groups: Groups, seed: int, /) -> None: ...
    def start(self, conflict: Sequence[int], budget: Budget, /) -> None: ...
    def focus(self, targets: Sequence[int], out: Sequence[int], /) -> None: ...
    def run(self, effort: int, budget: Budget, /) -> int: ...
    def members(self) -> list[int]: ...
    def undecided(self) -> list[int]: ...

def tolerance_ranks(
    cnf: Cnf,
    facts: Sequence[int],
    abnormal: Sequence[int],
    premises: Sequence[int],
    patience: int,
    budget: Budget,
    /,
) -> list[int] | None:
    """Give each default its rank, or -1. Return None if one search takes more than `patience`."""

class Exceptions:
    def next(self, budget: Budget, /) -> list[int] | None: ...

class BestFirst:
    """The cheapest set of true atoms that satisfies clauses. The costs add up to under 2^127."""

    @property
    def bound(self) -> int: ...
    def __init__(self, atoms: Sequence[int], costs: Sequence[int], variables: int, /) -> None: ...
    def add(self, clause: Sequence[int], /) -> None: ...
    def run(self, effort: int, budget: Budget, /) -> bool | None:
        """Say whether there is a set, or return None if the effort ran out."""
    def faults(self) -> list[int]: ...

class Observations:
    """Cubes that were observed. Faults are the true `abnormal` atoms; all the others are false."""

    def __init__(
        self, cnf: Cnf, abnormal: Sequence[int], cubes: Sequence[Sequence[int]], /
    ) -> None: ...
    def conflicts(self, faults: Sequence[int], most: int, budget: Budget, /) -> list[list[int]]:
        """Return clauses that every diagnosis satisfies and the faults break; none for one."""
    def predictions(
        self, faults: Sequence[int], observation: int, probes: Sequence[int], budget: Budget, /
    ) -> list[int]:
        """Return 1 for each probe that must be true there, -1 for false, and 0 for neither."""
    def determine(self, atoms: Sequence[int], budget: Budget, /) -> bool:
        """Say whether each observation sets the atoms by propagation, whatever the faults."""

class PreferredModels:
    def __init__(
        self,
        cnf: Cnf,
        levels: Sequence[Sequence[int]],
        fixed: Sequence[int],
        cardinality: bool,
        /,
        weights: dict[int, int] = ...,
    ) -> None: ...
    def is_consistent(self, budget: Budget, /) -> bool: ...
    def is_possible(
        self, definitions: Sequence[int], assumptions: Sequence[int], budget: Budget, /
    ) -> bool: ...
    def model(
        self, definitions: Sequence[int], assumptions: Sequence[int], budget: Budget, /
    ) -> list[int] | None: ...
    def find_agreed(self, effort: int, budget: Budget, /) -> None:
        """Find the literals that all the preferred models have. `effort` is for each literal."""
    def agreed(self) -> list[int]:
        """Return those literals, or after a time-out the ones that had been found."""
    def forced_exceptions(self) -> list[int]: ...
    def exceptions(self) -> list[Exceptions]: ...
    def restricted(self, cnf: Cnf, budget: Budget, /) -> Cnf: ...

def record_trace(
    groups: Groups,
    tabu_length: int | None,
    weights: bool,
    seed: int,
    tries: int,
    flips: int,
    budget: Budget,
) -> tuple[list[int], list[int], int, bool]: ...
def compile_ddnnf(
    cnf: Cnf,
    kept: Sequence[int] | None,
    counted: Sequence[int],
    effort: int,
    cache_bytes: int,
    circuit_bytes: int,
    budget: Budget,
    unit: int | None = None,
    bits: Sequence[int] = (),
) -> tuple[Table, list[int], int]:
    """Return a circuit, the variables that it ranges over, and the work that it took.

    Those are the `kept` ones, and others that tell as many models apart as the `counted` ones do.
    The atoms `bits` are decided after all others, and in this order.
    """

def count_whole(
    cnf: Cnf,
    counted: Sequence[int],
    cache_bytes: int,
    goes_on: Callable[[int], bool],
    budget: Budget,
    unit: int | None = None,
) -> tuple[int | None, int]:
    """Count without a circuit, and return the work too.

    Between its turns the search tells `goes_on` its work so far, and gives up if that says no.
    """

def as_piece(cnf: Cnf, counted: Sequence[int], seed: int, /) -> tuple[Cnf, bytes]:
    """Return the clauses, and the role of each variable. Any seed but 0 shuffles the variables."""

def count_or_split(
    cnf: Cnf,
    roles: bytes,
    hub: int,
    is_first: bool,
    unit: int,
    cache_bytes: int,
    seed: int,
    budget: Budget,
    /,
) -> tuple[int | None, int, list[tuple[int, list[tuple[Cnf, bytes]]]], int]:
    """Return a piece's count or None; its hub or 0; each cube's factor and pieces; and the work."""

def split_into_cubes(cnf: Cnf, count: int, budget: Budget, /) -> list[list[int]]: ...
def conditioned(cnf: Cnf, cube: Sequence[int], /) -> Cnf: ...

class Joiner:
    bytes: int
    def __init__(self, variables: int, /) -> None: ...
    def add_circuit(self, table: Table, budget: Budget, /) -> int: ...
    def add_fork(self, branches: Sequence[tuple[int, int]], /) -> int: ...
    def table(self) -> Table: ...

def prime_cover(cnf: Cnf, max_members: int, budget: Budget, /) -> Table: ...
def hyper_cover(cnf: Cnf, max_members: int, budget: Budget, /) -> Table: ...
def carver_cover(
    cnf: Cnf, classes: Sequence[int], max_members: int, budget: Budget, /
) -> Table: ...
def tsat(
    groups: Groups, seed: int, tries: int, flips: int, budget: Budget, /
) -> tuple[list[int] | None, int]:
    """Return a model if it met one, and the flips that it made."""

def gsat(
    groups: Groups, seed: int, tries: int, flips: int, budget: Budget, /
) -> tuple[list[int] | None, int]: ...
def tsat_with_dependencies(
    groups: Groups, seed: int, tries: int, flips: int, budget: Budget, /
) -> tuple[list[int] | None, int]: ...
def tsat_on_gates(
    cnf: Cnf, sums: Sequence[_Sum], seed: int, tries: int, flips: int, budget: Budget, /
) -> tuple[list[int] | None, int]: ...

_Sum = tuple[Sequence[int], Sequence[int], int]

class DavisPutnam:
    def __init__(
        self,
        cnf: Cnf,
        sums: Sequence[_Sum],
        symmetries: Sequence[Sequence[int]],
        trace_seed: int | None,
        pauses: bool,
    ) -> None:
        """Take symmetries, each as every moved variable and then its image."""

    def solve(self, symmetric: Sequence[int], budget: Budget, /) -> bool | None:
        """Say whether there is a model, or pause to be told the images of a failed literal."""

    def model(self) -> list[int]: ...
    def rest(self) -> tuple[int, list[_Sum]]:
        """Return the literal that has failed, and what is left of the sums without it."""

    def statistics(self) -> dict[str, int]: ...

def mac(
    sizes: Sequence[int],
    forbidden: Sequence[tuple[Sequence[int], Sequence[Sequence[int]]]],
    probes: bool,
    budget: Budget,
    /,
) -> tuple[bool, list[int] | None, dict[str, int]]: ...

class Refuter:
    def __init__(self, variables: int, /) -> None: ...
    def add(self, clause: Sequence[int], /) -> None: ...
    def solve(self, budget: Budget, /) -> list[int] | None: ...
    def lemmas(self) -> Cnf: ...
    def chains(self, budget: Budget, /) -> list[list[int]]:
        """List each needed lemma, oldest first: its number, then those of the clauses to use."""

ASSERTS: bool
"""Whether the C++ was built with its assertions."""

def exit_when_input_closes() -> None: ...
