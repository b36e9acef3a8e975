"""Checks that a file of only the preferred models can answer under some facts.

One model is preferred to another only if the two agree on the fixed atoms. A fact about fixed atoms
alone therefore keeps all of a model's rivals or none, and can be applied after the preferred models
have been chosen. Any other fact can rule out a model's better rival, and so make a model preferred
that the file does not have. Such facts are refused.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from kbc import _native
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Fact, Facts
from kbc.context.fitting import fitted_rules, fitted_unchecked
from kbc.context.reading import formula_source
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.errors import InputError
from kbc.language.lalr import native_grammar
from kbc.language.printer import name_text
from kbc.language.syntax import atoms_in

_NAMES_SHOWN = 5  # so that a message stays a line or two
_ON_THE_RULES = "use `infer` with --given on the rules"


class _FixedAtoms:
    """The numbers of the fixed atoms, and a native reader that accepts no other name."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.atoms = frozenset(vocabulary.numbers_of(vocabulary.fixed))
        self.reader = _native.FormulaReader(native_grammar(), vocabulary.fixed, False, lambda _: ())


@dataclass
class FixedCache:
    fixed: _FixedAtoms | None = None


def check_fixed_facts(context: Context, facts: Facts, budget: Budget) -> None:
    """Raise InputError unless the preferred models under the facts are all in the file."""
    kept, vocabulary = context.kept(FixedCache), context.vocabulary
    fixed = kept.fixed = kept.fixed or _FixedAtoms(vocabulary)
    for fact in facts:
        if isinstance(fact, str) and fixed.reader.read(Xag(), fact):
            continue
        for atom in _atoms_of(context, fact, budget):
            if atom not in fixed.atoms:
                raise _refusal(vocabulary, atom)
    if vocabulary.markers and _moves_markers(context, facts, budget):
        raise InputError(
            "this file holds only the preferred models, and with these facts a past revision "
            "would set other rules aside",
            hint=_ON_THE_RULES,
        )


def _atoms_of(context: Context, fact: Fact, budget: Budget) -> Iterator[int]:
    """Yield the atoms and markers that a fact speaks of. Unknown names are left to its reader."""
    if isinstance(fact, tuple):
        yield from map(abs, fact)
        return
    vocabulary, coded = context.vocabulary, context.vocabulary.numbers.coded
    source = formula_source("given", fact)
    formula, deferred = context.reader.parse_deferring(source, budget, lambda _: True)
    totals = [each.expanded(vocabulary.quantities).total for each in deferred]
    formulas = [formula, *(own for total in totals for own in total.formulas)]
    names = [atom.name for own in formulas for atom in atoms_in(own)]
    names += (name for total in totals for name in (*total.wide_variables, *total.tables))
    for name in names:
        choice = vocabulary.numbers.choice_of(name)
        owner = choice[0] if choice and choice[0] in coded else name
        if vocabulary.is_a_variable(owner):
            yield from vocabulary.atoms_of(owner)
        elif number := vocabulary.find(name):
            yield number


def _moves_markers(context: Context, facts: Facts, budget: Budget) -> bool:
    """Tell whether the facts have models only under marker values other than the file's.

    Markers take the best values that the facts allow. The file was compiled with the best values of
    all, so those still apply if the facts have any model in the file.
    """
    xag = Xag()
    own, said = fitted_unchecked(context, facts, budget, narrows=True)
    wire = xag.all_of([own.read(xag, fact, budget, role="given") for fact in said])
    if own.is_possible(xag, wire, budget):
        return False
    rules, said = fitted_rules(context, facts, budget)
    wire = rules.read_facts(xag, said, budget)
    return rules.solver.is_possible(xag, wire, budget)


def _refusal(vocabulary: Vocabulary, atom: int) -> InputError:
    fixed = set(vocabulary.fixed)

    def shown(name: str) -> str:
        """Name the variable that an atom belongs to, unless it is only partly fixed."""
        owner = vocabulary.subject_of(name)
        own = vocabulary.atoms_of(owner) if owner != name else ()
        return owner if len({vocabulary.atoms[n - 1] in fixed for n in own}) == 1 else name

    name = shown((*vocabulary.atoms, *vocabulary.markers)[atom - 1])
    allowed: dict[str, None] = {}
    for each in vocabulary.fixed:
        allowed[name_text(shown(each))] = None
        if len(allowed) > _NAMES_SHOWN:
            break
    names = ", ".join([*allowed][:_NAMES_SHOWN]) + (", ..." if len(allowed) > _NAMES_SHOWN else "")
    takes = f"which here are {names}" if allowed else "and has none"
    return InputError(
        "this file holds only the preferred models, and new facts can change those: "
        f"'{name}' is not fixed",
        hint=f"it takes facts about fixed atoms and inputs, {takes}; for others, {_ON_THE_RULES}",
    )
