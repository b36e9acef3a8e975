"""Verdicts and backbones over the preferred models of some clauses.

`PreferredSearch` wraps the native `PreferredModels`, which tells whether a formula holds in some
preferred model without listing them. Its subclasses choose the clauses and the atoms to minimise:
abnormality atoms in `preferred.py`, and an atom for each rule that may be given up in `repairs.py`.
"""

from kbc import efforts
from kbc._native import Cnf, PreferredModels
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.counting.results import Backbone, backbone_of
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Model
from kbc.encoding.xag import FALSE, Xag
from kbc.errors import Timeout
from kbc.language.source import Source
from kbc.querying.verdict import Verdict, verdict_of

# The cases of an explanation can be exponentially many, and a person reads few.
MAX_CASES = 10


class PreferredSearch:
    """Answers questions about `models`, the preferred models of `cnf`.

    The first variables of `cnf` are those of the context, and `xag` holds the wires of the facts
    and of explanations. The search learns from each question, so it serves one thread at a time,
    and must be discarded if a call raises.
    """

    def __init__(
        self, context: RuleContext, xag: Xag, cnf: Cnf, models: PreferredModels, budget: Budget
    ) -> None:
        self._context, self._vocabulary = context, context.vocabulary
        self._xag, self._cnf, self._models = xag, cnf, models
        self._is_consistent = models.is_consistent(budget.stage("solving"))

    def ask(self, source: Source, clause: list[int] | None, budget: Budget) -> Verdict:
        xag = Xag()
        claim = self._context.read_claim(xag, source, clause, budget, free_markers=True)
        return verdict_of(lambda wire: self._is_possible(xag, wire, budget), claim)

    def agreed(self, budget: Budget) -> Backbone | None:
        """Return the values that all the preferred models share, or None if there is no model.

        If the time runs out, the Timeout carries the values that were settled by then.
        """
        if not self._is_consistent:
            return None
        context = self._context.original or self._context
        vocabulary = context.vocabulary

        def forced() -> dict[str, bool]:
            literals = sorted(self._models.agreed(), key=abs)
            return dict(vocabulary.value(x) for x in literals if abs(x) <= len(vocabulary.atoms))

        effort = efforts.RESTRICTING_PER_LITERAL + efforts.RESTRICTING_PER_ATOM * len(
            vocabulary.atoms
        )
        try:
            self._models.find_agreed(effort, budget.stage("searching the preferred models"))
            if not vocabulary.bit_order:
                return backbone_of(context, forced())
            from kbc.planning.ranges import binary_values_in

            cnf = self._models.restricted(self._cnf, budget.stage("finding the preferred models"))
            return backbone_of(context, forced(), binary_values_in(context, cnf, budget))
        except Timeout as stop:
            stop.settled = backbone_of(context, forced())
            raise

    def _encode(self, xag: Xag, wire: int, budget: Budget) -> tuple[list[int], list[int]]:
        """Return the clauses that define a wire, and the assumptions that make it true."""
        encoder = Encoder(xag, self._cnf.variables, budget)
        assumptions = encoder.assumptions(wire)
        return encoder.definitions, assumptions

    def _is_possible(self, xag: Xag, wire: int, budget: Budget) -> bool:
        """Say whether the wire holds in some preferred model."""
        if wire == FALSE or not self._is_consistent:
            return False
        budget.stage("searching the preferred models")
        return self._models.is_possible(*self._encode(xag, wire, budget), budget)

    def _model(self, wire: int, budget: Budget) -> set[int] | None:
        """Find a preferred model in which the wire holds, or return None."""
        if wire == FALSE or not self._is_consistent:
            return None
        model = self._models.model(*self._encode(self._xag, wire, budget), budget)
        return None if model is None else set(model)

    def _example(self, wire: int, budget: Budget) -> Model:
        return self._vocabulary.model(self._model(wire, budget) or set())
