"""The conversions to circuits, CSPs and other libraries' formulas.

These need only the models of a base. `export`, which keeps the rules apart, is in `rules`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from kbc.api.base import Base
from kbc.arguments import flag, path_of, whole_number
from kbc.budget import Budget, Timeouts
from kbc.context.view import exported
from kbc.formats.files import PathLike

if TYPE_CHECKING:
    from kbc.conversion.csp import Csp


class Converting(Base):
    """A base for other tools. Each conversion warns of what its target cannot carry."""

    def save_nnf(self, path: PathLike, dialect: str = "c2d", *, timeout: Timeouts = None) -> None:
        """Write a d-DNNF of the models. Atom i is variable i.

        Args:
            path: The file to write, all or nothing.
            dialect: Whose format to write: `c2d` or `d4`.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> kbc.from_clauses([[1, 2]]).save_nnf("either.nnf")
            >>> kbc.load("either.nnf").count()
            3
        """
        from kbc.conversion.circuit import save_nnf

        save_nnf(self._context, path_of(path), str(dialect), Budget.of(timeout))

    def to_csp(
        self,
        encoding: str = "phnf",
        *,
        max_domain: int = 20,
        exclusive: bool = False,
        timeout: Timeouts = None,
    ) -> Csp:
        """Encode the base as a constraint satisfaction problem.

        Args:
            encoding: `phnf`, `literal`, `extended-literal`, `dual`, `hidden` or `non-binary`.
            max_domain: For `phnf`, the most local models that a packet of clauses may have.
            exclusive: For `phnf`, whether local models must never overlap.
            timeout: Seconds, or a `Budget`.

        Raises:
            LimitError: The time ran out, or the problem would be too large.

        Example:
            >>> kbc.parse("rain | sun | snow").to_csp("literal").domain_sizes
            (3,)
        """
        from kbc.conversion.csp import to_csp

        most = whole_number("the largest domain", max_domain, 1)
        is_exclusive = flag("exclusive", exclusive)
        budget = Budget.of(timeout)
        return to_csp(exported(self._context, budget), str(encoding), most, is_exclusive, budget)

    def to_pysat(self, *, timeout: Timeouts = None) -> Any:
        """Return a PySAT CNF with as many models. Atom i is variable i, and helpers follow.

        Example:
            >>> kbc.parse("rain -> wet").to_pysat().clauses
            [[-1, 2]]
        """
        from kbc.conversion.libraries import to_pysat

        budget = Budget.of(timeout)
        return to_pysat(exported(self._context, budget), budget)

    def to_pyeda(self, *, timeout: Timeouts = None) -> Any:
        """Return an equivalent pyeda expression, over variables that are named as the atoms are.

        Raises:
            InputError: pyeda is not installed.

        Example:
            >>> sorted(map(str, kbc.parse("rain -> wet").to_pyeda().support))
            ['rain', 'wet']
        """
        from kbc.conversion.libraries import to_pyeda

        budget = Budget.of(timeout)
        return to_pyeda(exported(self._context, budget), budget)
