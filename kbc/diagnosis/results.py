"""The public results of a diagnosis, in terms of the user's own rules."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import fsum

from kbc.encoding.theory import Rule
from kbc.listing import Listing

_DIGITS = 12  # Shares that are equal as fractions should be equal as numbers.


@dataclass(frozen=True)
class Kernel:
    r"""The union of all the conflicts, or bounds on it.

    Attributes:
        rules: The rules that are proved to be in some conflict.
        undecided: The only other rules that might be in one.

    Example:
        >>> kernel = kbc.parse("a: rain\nb: !rain\nc: sun").kernel()
        >>> sorted(rule.name for rule in kernel.rules)
        ['a', 'b']
    """

    rules: frozenset[Rule]
    undecided: frozenset[Rule]

    @property
    def exact(self) -> bool:
        r"""Whether every rule has been decided.

        Example:
            >>> kbc.parse("rain\n!rain").kernel().exact
            True
        """
        return not self.undecided


@dataclass(frozen=True)
class Trace:
    r"""Where a local search kept failing. It proves nothing.

    Attributes:
        scores: How often each soft rule was left false with no harmless flip to mend it, highest
            first.
        suspects: The rules whose scores stand out.
        literals: For `a` and for `!a`, how often that literal was in such a false clause.
        flips: How many steps were counted.
        found_model: Whether the search met a model, so that the base is consistent.

    Example:
        >>> trace = kbc.parse("a: rain\nb: !rain\nc: sun").trace()
        >>> sorted(rule.name for rule in trace.suspects)
        ['a', 'b']
    """

    scores: Mapping[Rule, int]
    suspects: tuple[Rule, ...]
    literals: Mapping[str, int]
    flips: int
    found_model: bool


@dataclass(frozen=True)
class Diagnosis:
    r"""Whether a base is consistent, and what else was found out about it.

    As a truth value it equals `consistent`. Whatever was not looked for is None.

    Attributes:
        consistent: Whether the rules and the given facts have a model.
        conflict: For an inconsistent base, the first conflict. It is empty if no soft rule is to
            blame, and None if the time ran out.
        hard_conflict: Where `conflict` is empty, the hard rules that cannot be satisfied.
        conflicts: The conflicts that were listed.
        fixes: The fixes that were listed.
        fixes_by_cost: Whether the fixes are in order of cost, with a cheapest first.
        kernel: The union of the conflicts.
        hidden: The rules that a revision marker switches off. None if the time ran out.
        needs_exceptions: Whether every model has an exception. None if the time ran out.
        is_summary: Whether the lists are just a first look, since none was asked for.
        timed_out: Whether the time ran out before something that was asked for had been found.
        subject: The text of the base, and the facts that were given.
        best_fix: If a cheapest fix was not found in time, the cheapest rules so far without which
            the rest can hold.
        bound: With `best_fix`, a proved lower bound on the cost of any fix.
        core: If the time ran out before a conflict was found, the fewest rules so far that cannot
            all hold. It is not minimal, or not known to be. Its rules are hard ones if no soft rule
            is to blame. None if there was no time even for that.

    Example:
        >>> found = kbc.parse("a: rain\n[weight 5] b: !rain").diagnose()
        >>> found.consistent, [rule.name for rule in found.fixes.items[0]]
        (False, ['a'])
    """

    consistent: bool
    conflict: frozenset[Rule] | None = None
    hard_conflict: frozenset[Rule] | None = None
    conflicts: Listing[frozenset[Rule]] | None = None
    fixes: Listing[frozenset[Rule]] | None = None
    fixes_by_cost: bool = False
    kernel: Kernel | None = None
    hidden: frozenset[Rule] | None = frozenset()
    needs_exceptions: bool | None = False
    is_summary: bool = False
    timed_out: bool = False
    subject: tuple[str, tuple[str, ...]] | None = field(default=None, repr=False, compare=False)
    best_fix: frozenset[Rule] | None = None
    bound: int | None = None
    core: frozenset[Rule] | None = None

    def __bool__(self) -> bool:
        return self.consistent

    @property
    def blame(self) -> dict[Rule, float] | None:
        r"""Each rule's share of the listed conflicts, highest first. None if none were looked for.

        A conflict of n rules gives each 1/n. If the list is complete, that is the Shapley value of
        the number of conflicts (Hunter and Konieczny, 2010). Otherwise it is a lower bound.

        Example:
            >>> found = kbc.parse("x: a & b\ny: !a\nz: !b").diagnose(conflicts="all")
            >>> {rule.name: share for rule, share in found.blame.items()}
            {'x': 1.0, 'y': 0.5, 'z': 0.5}
        """
        if self.conflicts is None:
            return None
        shares = defaultdict(list)
        for conflict in self.conflicts:
            for rule in conflict:
                shares[rule].append(1 / len(conflict))
        totals = {rule: round(fsum(own), _DIGITS) for rule, own in shares.items()}
        ranked = sorted(totals, key=lambda rule: (-totals[rule], rule.file, rule.line, rule.name))
        return {rule: totals[rule] for rule in ranked}
