"""The comparison of two versions of a base: by their models, or by the outputs that they decide."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from kbc.api.base import Base, context_of, refuse_if_preferred
from kbc.arguments import shown
from kbc.budget import Budget, Timeouts
from kbc.errors import InputError

if TYPE_CHECKING:
    from kbc.comparing.results import Comparison


class Comparing(Base):
    """How a newer base differs from this one."""

    def diff(
        self,
        new: Base,
        over: Iterable[str] | None = None,
        *,
        inputs: Iterable[str] | None = None,
        outputs: Iterable[str] | None = None,
        timeout: Timeouts = None,
    ) -> Comparison:
        """Compare this base with a newer one: by outcome if both have outputs, else by models.

        Args:
            new: The other base. Atoms match by name, and one that either lacks is false there.
            over: The atoms and variables to compare the models on, even if there are outputs.
            inputs: The atoms and variables that the world sets, in place of the declared ones.
            outputs: The atoms and variables to compare the values of, in place of the declared.
            timeout: Seconds, or a `Budget`. Without one, counting is given up after 20 seconds.

        Raises:
            Timeout: The time ran out before the relation was known.

        Example:
            >>> changes = kbc.parse("rain | sun").diff(kbc.parse("rain xor sun"))
            >>> changes.relation, changes.lost.count
            ('stricter', 1)
        """
        from kbc.comparing.comparing import compare

        budget = Budget.of(timeout)
        if not isinstance(new, Base):
            raise InputError(f"expected a base, not {shown(new)}", hint="`load` reads a file")
        for base in (self, new):
            refuse_if_preferred(base)
        sides = self._context.rules(budget), context_of(new).rules(budget)
        if over is not None and outputs is not None:
            raise InputError("'over' is for comparing models, and 'outputs' for outcomes")
        if over is None and (outputs is not None or all(s.vocabulary.outputs for s in sides)):
            from kbc.comparing.outcomes import compare_outcomes

            return compare_outcomes(*sides, inputs, outputs, budget)
        if inputs is not None:
            hint = "give both bases outputs, and name no atoms to compare them over"
            raise InputError("inputs are for comparing outcomes", hint=hint)
        return compare(*sides, over, budget)
