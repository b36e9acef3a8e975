"""Parses and grounds a user's formula against the names of a base.

There are two readers. The native one is tried first, and turns plain ground text straight into
gates. It declines anything else, including every mistake. Python's parser then takes over, grounds
the formula over the base's sets, and words any error.

Two kinds of question bring a premise of their own, which is split off here as a fact: a default `A
~> B`, and a conditional `(B|A)` in a base whose format has those.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from kbc import _native
from kbc.arguments import shown
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.facts import Fact, Facts
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, Op, atoms_in, joined, literal_formulas

if TYPE_CHECKING:
    from kbc.formats.infocf import Conditional
    from kbc.language.arithmetic import Deferred, Sum
    from kbc.language.grounding import Grounder

DEFAULT_SIGN = "~>"
_QUOTED = r'"(?:\\.|[^"\\])*"'


def formula_source(role: str, formula: object) -> Source:
    """Wrap a formula, so that an error in it is placed in `<role>`."""
    if not isinstance(formula, str):
        raise InputError(f"a formula is a string, not {shown(formula)}")
    return Source(f"<{role}>", formula)


def in_the_question(error: InputError, formula: str) -> InputError:
    """Give an error in one side of `A ~> B` the whole question as its text."""
    if error.file in ("<given>", "<query>") and error.line and (sides := _sides(formula)):
        side, whole = sides[error.file == "<query>"], formula_source("query", formula)
        if error.line <= side.line_of(len(side.text)) and error.text == side.line_text(error.line):
            error.file, error.text = whole.name, whole.line_text(error.line)
    return error


def _sides(formula: object) -> tuple[Source, Source] | None:
    """Split a question `A ~> B`. Each side keeps its columns. A sign in brackets splits nothing."""
    if not (isinstance(formula, str) and DEFAULT_SIGN in formula):
        return None
    from kbc.language.parser import sides_of_default

    sides = sides_of_default(formula_source("query", formula))
    premise = re.sub(_QUOTED, "", sides[0].plain) if sides else ""
    return None if premise.count("(") > premise.count(")") else sides


class _Conclusion(str):
    """The conclusion of a conditional. Text such as `(a | b)` in it is a plain disjunction."""


class _Comparisons:
    """Grounds comparisons for the native reader.

    The native reader holds this object where the garbage collector cannot see it. So this must not
    refer back to the reader, or the cycle would never be freed.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary

    def steps(self, text: str) -> list[tuple[_native.Connective, int]]:
        from kbc.language.comparisons import comparison_steps

        return comparison_steps(text, self._grounder, self._vocabulary.number)

    @cached_property
    def _grounder(self) -> Grounder:
        from kbc.language.queries import grounder_for

        # A quantity is a long sum, which is left to the planner.
        return grounder_for(replace(self._vocabulary, quantities={}), Budget())


class FormulaReader:
    """Parses and grounds formulas over one vocabulary."""

    def __init__(self, vocabulary: Vocabulary, has_conditionals: bool) -> None:
        self._vocabulary = vocabulary
        self._has_conditionals = has_conditionals

    @cached_property
    def native(self) -> _native.FormulaReader | None:
        """The reader that is tried first. There is none where `(B|A)` may be a conditional."""
        from kbc.language.lalr import native_grammar

        if self._has_conditionals:
            return None
        vocabulary = self._vocabulary
        steps = _Comparisons(vocabulary).steps
        reader = _native.FormulaReader(
            native_grammar(), vocabulary.atoms, vocabulary.numbered, steps
        )
        if vocabulary.numbers.coded:
            from kbc.context.scales import add_scales

            add_scales(reader, vocabulary)
        return reader

    def over(self, vocabulary: Vocabulary) -> FormulaReader:
        """Return a reader for narrowed codings. It shares the native reader, which stays valid."""
        other = FormulaReader(vocabulary, self._has_conditionals)
        vars(other)["native"] = self.native
        return other

    def question(
        self, formula: str, facts: Facts, takes_defaults: bool = False
    ) -> tuple[str, Facts]:
        """Split a question into the formula that is asked and the facts under which it is asked.

        The premise of a conditional `(B|A)` is added to the facts. So is that of `A ~> B`, if the
        caller `takes_defaults`.
        """
        if takes_defaults and (sides := _sides(formula)):
            premise, conclusion = (side.text for side in sides)
            if not (premise.strip() and conclusion.strip()):
                where = "after" if premise.strip() else "before"
                message, hint = f"something is missing {where} '~>'", "write A ~> B, or true ~> B"
                raise formula_source("query", formula).error(len(premise), message, hint)
            conclusion = _Conclusion(conclusion) if self._has_conditionals else conclusion
            return conclusion, facts if premise.strip() == "true" else (*facts, premise)
        may_be_one = self._has_conditionals and not isinstance(formula, _Conclusion)
        found = may_be_one and self.conditional(formula_source("query", formula))
        if not found:
            return formula, facts
        premises = () if found.premise is None else (found.premise,)
        return _Conclusion(found.conclusion), (*facts, *premises)

    def conditional(self, source: Source) -> Conditional | None:
        """Return the two sides of (B|A), or None for any other text."""
        from kbc.formats.infocf import as_conditional

        return as_conditional(source, self._vocabulary)

    def parse(self, source: Source, budget: Budget, is_rule: bool = False) -> Formula:
        """Ground a formula over the base's sets. It may have new atoms."""
        return self._parsed(source, budget, is_rule, None)[0]

    def check_rule(self, source: Source, budget: Budget) -> None:
        """Raise any mistake in a new rule. Its comparisons need not suit the present encoding."""
        self._parsed(source, budget, True, lambda total: bool(total.wide_variables or total.tables))

    def parse_deferring(
        self, source: Source, budget: Budget, defers: Callable[[Sum], bool]
    ) -> tuple[Formula, list[Deferred]]:
        """Parse as `parse` does, but return unencoded the comparisons that `defers` accepts."""
        return self._parsed(source, budget, False, defers)

    def ground(self, source: Source, budget: Budget) -> Formula:
        """Ground a formula, and refuse it if it has an atom that the base lacks."""
        return self.ground_deferring(source, budget, None)[0]

    def ground_fact(self, fact: Fact, budget: Budget) -> Formula:
        if isinstance(fact, str):
            return self.ground(formula_source("given", fact), budget)
        return joined(Op.AND, literal_formulas(fact, self._vocabulary.atoms))

    def ground_deferring(
        self, source: Source, budget: Budget, defers: Callable[[Sum], bool] | None
    ) -> tuple[Formula, list[Deferred]]:
        """Ground as `ground` does, but return unencoded the comparisons that `defers` accepts."""
        formula, deferred = self._parsed(source, budget, False, defers)
        self._check_atoms(source, formula)
        return formula, deferred

    def sum(self, source: Source, budget: Budget) -> Sum:
        """Ground a quantity's name, or any linear expression."""
        from kbc.language.arithmetic import Sum
        from kbc.language.queries import ground_sum

        if source.text in self._vocabulary.quantities:  # It may be a name that needs quotes.
            return Sum(named={source.text: 1})
        total, _ = ground_sum(source, self._vocabulary, budget)
        for formula in total.formulas:
            self._check_atoms(source, formula)
        return total

    def _parsed(
        self, source: Source, budget: Budget, is_rule: bool, defers: Callable[[Sum], bool] | None
    ) -> tuple[Formula, list[Deferred]]:
        from kbc.language.queries import ground_formula

        if self._has_conditionals:
            from kbc.formats.infocf import warn_if_conditional

            warn_if_conditional(source)
        try:
            return ground_formula(source, self._vocabulary, budget, is_rule, defers)
        except InputError as error:
            at = (error.column or 1) - 1
            if source.name == "<query>" and (error.text or "").startswith(DEFAULT_SIGN, at):
                error.hint = "only `infer` takes `A ~> B`, as its whole query; in a formula, use ->"
            raise self._vocabulary.with_quoting_hint(error) from None

    def _check_atoms(self, source: Source, formula: Formula) -> None:
        vocabulary = self._vocabulary
        for atom in atoms_in(formula):
            if vocabulary.find(atom.name) is None:
                hint = vocabulary.suggest(atom.name)
                error = source.error(atom.offset, f"unknown atom '{atom.name}'", hint)
                raise vocabulary.with_quoting_hint(error)

    def number(self, atom: Atom) -> int:
        """Return the number of an atom that `ground` has passed."""
        number = self._vocabulary.find(atom.name)
        assert number is not None
        return number

    def names(self, source: Source, budget: Budget) -> list[str]:
        """Ground a list of names, as it would stand after `atoms`."""
        from kbc.language.queries import ground_names

        try:
            return ground_names(source, self._vocabulary.domains, budget)
        except InputError as error:
            raise self._vocabulary.with_quoting_hint(error, choices=True) from None
