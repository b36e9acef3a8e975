"""The root class of a base: its names, its rules, and whether it is consistent.

A base object is only a front for a `Context`, which holds the data and the caches. The classes of
the capabilities all derive from `Base`, and reach that context as `self._context`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING

from kbc.budget import Budget, Timeouts
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts, Given, facts_of
from kbc.context.fitting import fitted, fitted_rules
from kbc.context.reading import formula_source
from kbc.context.view import listable, shown_names
from kbc.encoding.theory import Rule
from kbc.errors import InputError
from kbc.lazy import LazySequence

if TYPE_CHECKING:
    from fractions import Fraction

    from kbc.diagnosis.results import Diagnosis
    from kbc.language.domains import Domain
    from kbc.language.labels import Labels
    from kbc.language.syntax import Value


class Base:
    """What every capability builds on.

    On a revised base, queries and counts speak of the current beliefs: the revision markers have
    their preferred values, and are not among the atoms.
    """

    _context: Context

    @property
    def atoms(self) -> tuple[str, ...]:
        """The names of the atoms, in the order of their numbers.

        A variable has an atom for each of its values, unless there are more than 100,000.

        Example:
            >>> kbc.parse("rain -> wet").atoms
            ('rain', 'wet')
        """
        return shown_names(self._context).atoms

    @property
    def abnormal(self) -> Mapping[str, int]:
        """Each abnormality atom, and its priority.

        Example:
            >>> kbc.parse("bird -> flies unless ab_bird").abnormal
            {'ab_bird': 0}
        """
        return dict(self._context.vocabulary.abnormal)

    @property
    def probabilities(self) -> Mapping[str, Fraction]:
        r"""The exact probability of each abnormality atom that states one.

        Example:
            >>> kbc.parse("abnormal ab(pump) probability 5%\nflow unless ab(pump)").probabilities
            {'ab(pump)': Fraction(1, 20)}
        """
        return dict(self._context.vocabulary.probabilities)

    @property
    def variables(self) -> Mapping[str, Sequence[Value]]:
        """Each variable, and its values. The atom `x=3` says that x has the value 3.

        The values are a tuple, or a `Domain` where there are more than 100,000.

        Example:
            >>> kbc.parse("var doors in {3, 5}").variables
            {'doors': (3, 5)}
        """
        vocabulary = self._context.vocabulary
        found = {**vocabulary.variables, **listable(vocabulary)}
        found = {name: tuple(values) for name, values in found.items()}
        if not vocabulary.numbers.coded:
            return found
        names = (
            vocabulary.owners.get(a) or vocabulary.choices.get(a, ("",))[0]
            for a in vocabulary.atoms
        )
        every = {**vocabulary.numbers.domains, **found}
        return {name: every[name] for name in names if name in every}

    @property
    def domains(self) -> Mapping[str, Domain]:
        """Each variable over numbers, dates or text, with its values as ranges.

        Example:
            >>> str(kbc.parse("var ltv in 0.00..1.00").domains["ltv"])
            '0.00..1.00'
        """
        vocabulary = self._context.vocabulary
        return {**vocabulary.listed_domains, **vocabulary.numbers.domains}

    @property
    def labels(self) -> Labels | None:
        r"""The display texts that `labels` statements give, or None if there are none.

        It is a dictionary. `names` has the atoms and variables, `values` has each variable's values
        as text, and `quantities` the quantities. Each has whichever of `label`, `section`, `unit`
        and `help` it was given. `sections` lists the sections.

        Example:
            >>> kbc.parse('atoms wc\nlabels wc [label "Toilet"]').labels["names"]
            {'wc': {'label': 'Toilet'}}
        """
        return deepcopy(self._context.vocabulary.labels)

    @property
    def markers(self) -> tuple[str, ...]:
        """The names of the revision markers, oldest first.

        Example:
            >>> kbc.parse("rain").revise("!rain").base.markers
            ('ab_R1',)
        """
        return self._context.vocabulary.whole_markers

    @property
    def rules(self) -> Sequence[Rule]:
        r"""The ground rules, in order. A compiled file holds them, and they are read on first use.

        Example:
            >>> [rule.name for rule in kbc.parse("soak: rain -> wet\nrain").rules]
            ['soak', '#2']
        """
        rules = self._context.rules(Budget()).theory.rules
        return rules.whole if isinstance(rules, LazySequence) else rules

    @property
    def rule_count(self) -> int:
        """The number of the ground rules. On a large base, this is far quicker than `rules`.

        Example:
            >>> kbc.parse("r(n in 1..3): seat(n)").rule_count
            3
        """
        return len(self._context.rules(Budget()).theory.rules)

    @property
    def has_conditionals(self) -> bool:
        """Whether the rules are InfOCF's conditionals, so that a query may be one too: `(B|A)`.

        Example:
            >>> kbc.parse("signature b, f conditionals birds{ (f|b) }").has_conditionals
            True
        """
        return self._context.document.format.has_conditionals

    @property
    def is_feature_model(self) -> bool:
        r"""Whether it was read from UVL, FeatureIDE's XML or SXFM.

        Example:
            >>> kbc.parse("features\n Car", "uvl").is_feature_model
            True
        """
        return self._context.document.format.is_feature_model

    def concrete(self, *, timeout: Timeouts = None) -> list[str]:
        r"""List the features that are not abstract, for use as `over=`.

        If the model is included, the atoms and variables of the other rules follow, except for
        the abnormality atoms.

        Raises:
            InputError: The base is no feature model, and includes none.

        Example:
            >>> kbc.parse("features\n Car {abstract}\n  optional\n   Radio", "uvl").concrete()
            ['Radio']
        """
        model = self._context.feature_model(Budget.of(timeout))
        if model is None:
            file = self._context.document.source.name
            raise InputError("only a feature model says which features are abstract", file=file)
        names = [name for name, feature in model.features.items() if not feature.is_abstract]
        if self.is_feature_model:
            return names
        from kbc.formats.features.including import names_beside

        return [*names, *names_beside(model, self._context.vocabulary)]

    def literal(self, name: str) -> int:
        """Return the DIMACS number of an atom, or its negative for `!name`.

        Raises:
            InputError: There is no such atom.

        Example:
            >>> kbc.parse("rain -> wet").literal("!wet")
            -2
        """
        vocabulary = shown_names(self._context)
        if isinstance(name, str) and name[:1] == "!" and vocabulary.find(name) is None:
            return -vocabulary.atom(name[1:])
        return vocabulary.atom(name)

    def expand(self, over: str, *, timeout: Timeouts = None) -> list[str]:
        """Read a list of names as `--over` takes it, for use as `over=`.

        Args:
            over: Names with commas between them, as they would stand after `atoms`.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: The text is no such list.

        Example:
            >>> kbc.parse("domain Row = 1..2").expand("seat(n) for n in Row")
            ['seat(1)', 'seat(2)']
        """
        return self._context.reader.names(formula_source("over", over), Budget.of(timeout))

    def is_consistent(self, *, timeout: Timeouts = None) -> bool:
        r"""Say whether the rules have a model.

        Raises:
            Timeout: The time ran out.

        Example:
            >>> kbc.parse("rain\n!rain").is_consistent()
            False
        """
        return self._context.is_consistent(Budget.of(timeout))

    def check(self, *, timeout: Timeouts = None) -> Diagnosis:
        r"""Decide consistency as `kbc check` does.

        Returns:
            A diagnosis with one conflict; or, if there is none, with the rules that are hidden and
            whether exceptions are needed.

        Raises:
            Timeout: The time ran out before consistency was decided.

        Example:
            >>> sorted(rule.name for rule in kbc.parse("a: rain\nb: !rain").check().conflict)
            ['a', 'b']
        """
        from kbc.diagnosis.consistency import check

        budget = Budget.of(timeout)
        found = check(self._context, budget)
        if found.consistent and self.has_conditionals:
            from kbc.inference.ranking import warn_if_unranked

            warn_if_unranked(self._context.rules(budget), budget)
        return found

    def hidden(self, given: Given = None, *, timeout: Timeouts = None) -> frozenset[Rule]:
        """Return the rules that a revision marker switches off, so that no answer rests on them.

        Args:
            given: Facts that are added first, as for `infer` and diagnosis. If they leave no model,
                no rule is hidden.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> revised = kbc.parse("old: rain").revise("!rain").base
            >>> [rule.name for rule in revised.hidden()]
            ['old']
        """
        budget = Budget.of(timeout)
        context, facts = fitted(self._context, self._facts(given), budget, narrows=True)
        return context.hidden(facts, budget)

    def _facts(self, given: Given) -> Facts:
        return facts_of(given, self._context.vocabulary)

    def _rules_for(
        self, given: Given, budget: Budget, *queries: str, is_by_value: bool = False
    ) -> tuple[RuleContext, Facts]:
        """Return the rules and the facts, in an encoding fine enough for the constants asked."""
        rules, sources = self._context.rules(budget), (formula_source("query", q) for q in queries)
        return fitted_rules(rules, self._facts(given), budget, *sources, is_by_value=is_by_value)


def context_of(base: Base) -> Context:
    """Return the context of a base that is an argument. Users are not to see it as an attribute."""
    return base._context  # noqa: SLF001


def rule_context_of(base: Base, budget: Budget) -> RuleContext:
    """Return the context of a base's rules. Unlike `rules`, this leaves a lazy base ungrounded."""
    context = context_of(base)
    return context if isinstance(context, RuleContext) else context.rules(budget)


def refuse_if_preferred(base: Base) -> None:
    """Refuse a question about all the models of the rules, if the base holds only some.

    Its rules could answer, but that answer would disagree with the base's own `query`.
    """
    if context_of(base).preference:
        hint = "ask this of its `base`, which has all the models of the rules"
        raise InputError("this base holds only the preferred models", hint=hint)
