"""Converts a base to a constraint satisfaction problem, and its solutions back to models.

The encodings are in `kbc.encoding.csp`. This module has the public `Csp`, which writes the problem
for another solver, and decodes what that solver finds.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kbc._native import ALWAYS
from kbc.arguments import flag, items_of, optional_number, path_of, whole_number
from kbc.budget import Budget, Timeouts
from kbc.context.context import Context
from kbc.conversion.losses import IN_MEMORY, warn_of_losses
from kbc.encoding.vocabulary import Model, Vocabulary
from kbc.errors import InputError, check_choice
from kbc.formats.files import PathLike
from kbc.formats.text import from_lines, read_source
from kbc.language.printer import term_text

if TYPE_CHECKING:
    from kbc.encoding.csp import ConstraintNetwork
    from kbc.encoding.phnf import Term


@dataclass(frozen=True)
class Csp:
    """A constraint satisfaction problem that has a solution if and only if its base has a model.

    Variable i is called v<i>, and its values count from 0. Each value stands for some literals.

    Example:
        >>> kbc.parse("rain | sun").to_csp("literal").decode([1])
        {'rain': False, 'sun': True}
    """

    _vocabulary: Vocabulary
    _network: ConstraintNetwork

    @property
    def domain_sizes(self) -> tuple[int, ...]:
        r"""The number of values of each variable.

        Example:
            >>> kbc.parse("rain | sun\n!rain").to_csp("literal").domain_sizes
            (2, 1)
        """
        return tuple(map(len, self._network.domains))

    @property
    def conflict_count(self) -> int:
        r"""The number of forbidden tuples, over all the constraints.

        Example:
            >>> kbc.parse("rain | sun\n!rain").to_csp("literal").conflict_count
            1
        """
        return sum(map(len, self._network.conflicts.values()))

    def xcsp3(self, *, timeout: Timeouts = None) -> str:
        """Write the problem as XCSP3. Each variable's note says what its values make true.

        Example:
            >>> "0: rain; 1: sun" in kbc.parse("rain | sun").to_csp("literal").xcsp3()
            True
        """
        from kbc.formats.xcsp.writer import xcsp3_lines

        notes = (
            "; ".join(f"{value}: {self._meaning(term)}" for value, term in enumerate(domain))
            for domain in self._network.domains
        )
        return from_lines(Budget.of(timeout).watching(xcsp3_lines(self._network, notes)))

    def dimacs(self, consistency: str | None = None, *, timeout: Timeouts = None) -> str:
        """Write a binary CSP as DIMACS in pigeon-hole normal form, with a variable per value.

        Args:
            consistency: `arc` or `path`, to add the clauses that let unit propagation maintain it.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: The problem is not binary.

        Example:
            >>> print(kbc.parse("rain | sun").to_csp("literal").dimacs(), end="")
            p cnf 2 1
            1 2 0
        """
        from kbc.formats.dimacs.writer import ClauseSet, dimacs_lines

        check_choice("consistency", consistency, ["arc", "path"])
        if any(len(scope) != 2 for scope in self._network.conflicts):
            raise InputError("only a binary CSP has a pigeon-hole normal form")
        budget = Budget.of(timeout)
        clauses = [(ALWAYS, each) for each in self._network.clauses(consistency, budget)]
        return from_lines(budget.watching(dimacs_lines(ClauseSet(sum(self.domain_sizes), clauses))))

    def decode(self, values: Sequence[int | None]) -> Model:
        """Return the model of the base that a solution stands for.

        Args:
            values: One for each variable. A variable that may take any can have None, or be left
                off the end.

        Raises:
            InputError: The values are not a solution.

        Example:
            >>> kbc.parse("rain | sun").to_csp("literal").decode([0])
            {'rain': True, 'sun': False}
        """
        numbers = [optional_number("a value", value) for value in items_of("values", values)]
        return self._vocabulary.model(self._network.decode(numbers))

    def decode_dimacs(self, literals: Iterable[int]) -> Model:
        """Return the model of the base that a model of `dimacs()` stands for.

        Raises:
            InputError: The literals are not a solution.

        Example:
            >>> kbc.parse("rain | sun").to_csp("literal").decode_dimacs([-1, 2])
            {'rain': False, 'sun': True}
        """
        known = {whole_number("a literal", x, least=None) for x in items_of("literals", literals)}
        values = []
        for variables in self._network.value_variables():
            left = [value for value, variable in enumerate(variables) if -variable not in known]
            if not left:
                raise InputError("this is not a solution", hint="a variable has no true value")
            true = (value for value in left if variables[value] in known)
            values.append(next(true, left[0] if len(left) == 1 else None))
        return self.decode(values)

    def decode_file(self, path: PathLike, *, dimacs: bool = False) -> Model:
        """Return the model of the base that a solver's output stands for.

        Args:
            path: A file with an XCSP3 instantiation, `v` lines, or the JSON of `kbc models`. `-` is
                standard input.
            dimacs: Whether the solver was given `dimacs()`, rather than `xcsp3()`.

        Raises:
            InputError: The file holds no solution.

        Example:
            >>> _ = Path("solution.txt").write_text("v -1 2 0")
            >>> kbc.parse("rain | sun").to_csp("literal").decode_file("solution.txt", dimacs=True)
            {'rain': False, 'sun': True}
        """
        from kbc.formats.solutions import read_solution

        numbers = read_solution(read_source(path_of(path)))
        if flag("dimacs", dimacs):
            return self.decode_dimacs(filter(None, numbers))
        return self.decode(numbers)

    def _meaning(self, term: Term) -> str:
        own = sorted((x for x in term if abs(x) <= len(self._vocabulary.atoms)), key=abs)
        return term_text(dict(map(self._vocabulary.value, own)))


def to_csp(
    context: Context, encoding: str, max_domain: int, exclusive: bool, budget: Budget
) -> Csp:
    """Encode the beliefs in one of `encoding.csp.ENCODINGS`."""
    from kbc.encoding import csp

    check_choice("CSP encoding", encoding, csp.ENCODINGS)
    network = csp.to_csp(context.beliefs(budget), encoding, max_domain, exclusive, budget)
    warn_of_losses("a CSP", IN_MEMORY, context)
    return Csp(context.vocabulary, network)
