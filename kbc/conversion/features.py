"""Writes any base as a feature model.

A base that was read from a feature model keeps its tree. Any other gets a flat tree, with an
optional feature for each atom and an alternative group for each variable, and its rules become
cross-tree constraints. If such a base includes a feature model, that model's tree is reused where
it still says what the rules do.
"""

import warnings

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.view import listed
from kbc.conversion.losses import warn_of_losses_of_rules
from kbc.encoding.vocabulary import unused_name
from kbc.errors import InputError, InputWarning
from kbc.formats.feature_model import Constraint, FeatureModel, FeatureNode
from kbc.formats.features.typed import typed_features
from kbc.formats.ground import ground_rules
from kbc.formats.loaded import FeatureTree
from kbc.formats.registry import Writer
from kbc.formats.text import declared_as_utf8, from_lines
from kbc.language.quantities import is_over_atoms
from kbc.language.source import Source
from kbc.language.syntax import (
    FALSITY,
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Shared,
    fold,
    literal_formulas,
    value_atom,
)
from kbc.limits import MAX_GROUND_SIZE


def feature_text(context: RuleContext, writer: Writer, budget: Budget) -> str:
    """Return the base's own text if it is in this format and has no imports, or else write it."""
    source, is_own = context.document.source, context.document.format.is_feature_model
    model = context.loaded.tree.model if is_own else None
    if writer in context.document.format.writers and not source.includes:
        return declared_as_utf8(source.text)
    context = context if model else listed(context, budget)
    if not model and (wide := next(iter(context.vocabulary.numbers.coded), None)):
        message = f"{wide} has too many values for each to be a feature"
        raise InputError(message, file=source.name, hint="write clauses instead, as in a .cnf file")
    model = model or _of_rules(context, budget)
    text = from_lines(budget.watching(writer.write(model, budget)))
    if not is_own:
        warn_of_losses_of_rules("a feature model", writer.carries, context, frees_markers=False)
    if model.passed_over:
        message = f"the new file cannot carry {'; '.join(sorted(model.passed_over))}"
        warnings.warn(InputWarning(message), stacklevel=3)
    return text


def _of_rules(context: RuleContext, budget: Budget) -> FeatureModel:
    """Build a feature model whose constraints are the rules.

    The atoms go under the root of an included tree, or else under a new abstract root. A variable
    becomes an abstract feature, with its values as alternatives.
    """
    vocabulary, span = context.vocabulary, (context.document.source, 0, 0)
    formulas = _formulas(context, budget)
    model, of_the_tree = _included_tree(context.loaded.tree, formulas)
    if not model.features:
        name = unused_name("Root", {*vocabulary.atoms, *vocabulary.variables})
        model.add(FeatureNode(name, span, True), None)
    root = model.root
    variables, atoms = (model.add_group(root, kind, span) for kind in ("mandatory", "optional"))
    for name, values in vocabulary.variables.items():
        choice = model.add_group(
            model.add(FeatureNode(name, span, True), variables), "alternative", span
        )
        for value in values:
            model.add(FeatureNode(value_atom(name, value), span), choice)
    for name in vocabulary.atoms:
        if name not in model.features:
            model.add(FeatureNode(name, span), atoms)
    for name, total in vocabulary.quantities.items():
        if not is_over_atoms(total):
            warnings.warn(
                InputWarning(f"a feature model cannot carry the quantity {name}"), stacklevel=4
            )
            continue
        amounts = [
            (root.name, total.constant),
            *((getattr(a, "name", ""), w) for w, a in total.counted),
        ]
        for x, table in total.tables.items():
            amounts += [
                (value_atom(x, v), w) for v, w in zip(vocabulary.variables[x], table, strict=True)
            ]
        for atom, amount in amounts:
            own = model.features[atom].amounts
            own[name] = own.get(name, 0) + amount
    for index, formula in enumerate(budget.watching(formulas)):
        if index in of_the_tree:
            continue
        rule = context.theory.rules[index]
        model.constraints.append(Constraint(formula, (Source(rule.file, "", rule.line), 0, 0)))
    return model


def _included_tree(tree: FeatureTree, formulas: list[Formula]) -> tuple[FeatureModel, range]:
    """Return an included tree without amounts and constraints, and the rules that it stands for.

    The result is empty if there is no tree, or if it no longer says what those rules do.
    """
    if tree.model is None:
        return FeatureModel(), range(0)
    rules = range(tree.first_rule, tree.first_rule + tree.rule_count)
    # No rule of a tree is a disjunction, unless it has been weakened.
    is_weakened = any(getattr(formulas[rule], "op", None) is Op.OR for rule in rules)
    if is_weakened or typed_features(tree.model):
        return FeatureModel(passed_over={"the tree of the included model"}), range(0)
    model = tree.model.copy()
    model.constraints = []
    for feature in model.features.values():
        feature.amounts = {}
    return model, rules


def _formulas(context: RuleContext, budget: Budget) -> list[Formula]:
    """Return each rule as a ground formula, in which the markers have their preferred values."""
    theory, markers = context.theory, context.markers(budget)
    formulas = ground_rules(context.loaded, budget)
    if formulas is not None:
        # The rows of a table share parts, which a constraint has to repeat wherever it uses them.
        sizes: dict[Shared, int] = {}
        own = formulas if theory.tables else ()
        if sum(fold(f, lambda _: 1, lambda _, n: 1 + sum(n), sizes) for f in own) > MAX_GROUND_SIZE:
            raise InputError("a decision table of this base is too large to write as constraints")

        def leaf(atom: Atom) -> Formula:
            if atom.name not in markers:
                return atom
            return TRUTH if markers[atom.name] else FALSITY

        return [fold(f, leaf, lambda op, parts: Compound(op, tuple(parts))) for f in formulas]
    if context.document.format.is_circuit:
        raise InputError("a circuit has no rules to write as constraints", file=theory.source.name)
    clauses: list[list[Formula]] = [[] for _ in range(len(theory.rules))]
    for rule, clause in zip(theory.owners, budget.watching(theory.cnf), strict=True):
        literals = literal_formulas(clause, theory.vocabulary.atoms)
        clauses[rule].append(Compound(Op.OR, tuple(literals)))
    return [Compound(Op.AND, tuple(own)) for own in clauses]
