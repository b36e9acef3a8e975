"""The calls that search for one model or one proof, and those about symmetries."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from kbc.api.base import Base, refuse_if_preferred
from kbc.arguments import flag, path_of, seed_of
from kbc.budget import Budget, Timeouts
from kbc.context.context import RuleContext
from kbc.context.facts import Facts, Given
from kbc.context.fitting import fitted_rules
from kbc.context.reading import formula_source
from kbc.context.view import listable
from kbc.encoding.vocabulary import Model
from kbc.errors import InputError
from kbc.formats.files import PathLike
from kbc.formats.text import read_source
from kbc.language.source import Source

if TYPE_CHECKING:
    from kbc.proofs.results import Proof, Verification
    from kbc.solving.results import Solution, Symmetry


class Solving(Base):
    """Models by an engine of one's choice, symmetries, and proofs."""

    def solve(
        self,
        given: Given = None,
        *,
        engine: str = "cdcl",
        symmetry: bool = False,
        tries: int | None = None,
        flips: int | None = None,
        sac: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Solution:
        r"""Look for one model, and check it against the rules.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            engine: `cdcl`; by local search `tsat`, `gsat`, `tsat-gates` or `tsat-deps`; or `dp`,
                `dp-tsat`, `dpc` or `mac`.
            symmetry: Whether to find the base's symmetries first, and skip their images.
            tries: For local search, how often to start afresh.
            flips: For local search, the steps of one try.
            sac: For `mac`, whether to probe for singleton arc consistency.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`. If it runs out, `satisfiable` is None.

        Example:
            >>> kbc.parse("rain\nrain -> wet").solve(engine="dp").model
            {'rain': True, 'wet': True}
        """
        from kbc.solving.solving import Method, solve

        refuse_if_preferred(self)
        symmetry, sac = flag("symmetry", symmetry), flag("sac", sac)
        method = Method(engine, symmetry, seed_of(seed), tries, flips, sac)
        budget = Budget.of(timeout)
        facts, context = self._facts(given), self._context
        return solve(
            *fitted_rules(context, facts, budget, is_by_value=engine == "mac"), method, budget
        )

    def symmetry(self, given: Given = None, *, timeout: Timeouts = None) -> Symmetry:
        """Find the renamings of atoms that leave the rules as they are.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: The search needs igraph, which is not installed.

        Example:
            >>> kbc.parse("red | green | blue").symmetry().order
            6
        """
        from kbc.solving.symmetries import symmetry_of

        budget = Budget.of(timeout)
        return symmetry_of(*self._for_symmetries(given, budget), budget)

    def models_up_to_symmetry(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> Iterator[Model]:
        """List lazily one from each class of models that the symmetries take to one another.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. By default they all do.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Example:
            >>> len(list(kbc.parse("red | green | blue").models_up_to_symmetry()))
            3
        """
        from kbc.solving.symmetries import representatives

        refuse_if_preferred(self)
        budget = Budget.of(timeout)
        context, facts = self._for_symmetries(given, budget)
        return representatives(context, facts, context.vocabulary.shown(over), budget)

    def prove(
        self,
        formula: str,
        given: Given = None,
        *,
        system: str = "resolution",
        timeout: Timeouts = None,
    ) -> Proof:
        r"""Prove that a formula follows from the rules, or find a model in which it fails.

        Args:
            formula: A formula over the base's atoms, as text.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            system: `resolution`, `sl`, `cardinality`, `tableau`, `natural` deduction, or `drat`.
            timeout: Seconds, or a `Budget`.

        Raises:
            LimitError: The time ran out, or the proof grew too long.

        Example:
            >>> proof = kbc.parse("soak: rain -> wet\nsun").prove("wet", given="rain")
            >>> proof.proved, [rule.name for rule in proof.rules]
            (True, ['soak'])
        """
        from kbc.proofs.proving import prove

        refuse_if_preferred(self)
        budget = Budget.of(timeout)
        context, facts = self._rules_for(given, budget, formula)
        return prove(context, formula, facts, system, budget)

    def verify(
        self, formula: str, proof: str | Proof, given: Given = None, *, timeout: Timeouts = None
    ) -> Verification:
        r"""Check, step by step, that a proof shows a formula to follow from these rules.

        Args:
            formula: A formula over the base's atoms, as text.
            proof: What `prove` gave, or its text.
            given: The facts that the proof may use.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> base = kbc.parse("rain\nrain -> wet")
            >>> base.verify("wet", base.prove("wet")).valid
            True
        """
        from kbc.proofs.results import Proof

        if isinstance(proof, Proof) and proof.text is not None:
            proof = proof.text
        if not isinstance(proof, str):
            raise InputError(f"expected the text of a proof, not {type(proof).__name__}")
        source = Source("<proof>", proof)
        return self._verified(formula, source, given, Budget.of(timeout))

    def verify_file(
        self, formula: str, path: PathLike, given: Given = None, *, timeout: Timeouts = None
    ) -> Verification:
        r"""Check a proof as `verify` does, reading it from a file.

        Args:
            formula: A formula over the base's atoms, as text.
            path: A file that `kbc prove` wrote. `-` is standard input.
            given: The facts that the proof may use.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> base = kbc.parse("rain\nrain -> wet")
            >>> _ = Path("wet.proof").write_text(base.prove("wet").text, "utf-8")
            >>> base.verify_file("wet", "wet.proof").valid
            True
        """
        source = read_source(path_of(path))
        return self._verified(formula, source, given, Budget.of(timeout))

    def _for_symmetries(self, given: Given, budget: Budget) -> tuple[RuleContext, Facts]:
        """Return the rules with an atom for each value, or refuse a variable too wide for that.

        Its atoms would stand for ranges of unequal size, so swapping them would be no symmetry.
        """
        vocabulary = self._context.vocabulary
        if wide := sorted(vocabulary.numbers.coded.keys() - listable(vocabulary).keys()):
            message = f"{wide[0]} has too many values to look for symmetries among them"
            raise InputError(message, hint="each value needs an atom, so there may be 100,000")
        return self._rules_for(given, budget, is_by_value=True)

    def _verified(self, formula: str, proof: Source, given: Given, budget: Budget) -> Verification:
        from kbc.proofs.proving import verify

        refuse_if_preferred(self)
        facts, query = self._facts(given), formula_source("query", formula)
        context, own = fitted_rules(self._context, facts, budget, query)
        found = verify(context, formula, own, proof, budget)
        if found or not any(
            f"{name}=" in proof.text for name in listable(self._context.vocabulary)
        ):
            return found
        # A proof from an older release has an atom for each value, so it is tried that way too.
        context, own = fitted_rules(self._context, facts, budget, query, is_by_value=True)
        return verify(context, formula, own, proof, budget)
