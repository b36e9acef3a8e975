"""Turns a feature model that .kb text includes into statements of that base.

The statements keep their places in the model's own file, so that explanations cite that file. The
first of them declares the features as atoms and carries the model itself, from which `tree_among`
recovers the tree once the whole base is encoded.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.formats.feature_model import FeatureModel
from kbc.formats.features.rules import (
    atom_order,
    quantities_of,
    rules_of,
    tree_features,
)
from kbc.formats.features.typed import declaration, typed_features
from kbc.formats.loaded import FeatureTree
from kbc.formats.loader import Loader
from kbc.formats.registry import UVL, choose_format
from kbc.language.arithmetic import Sum
from kbc.language.blocks import Located
from kbc.language.quantities import amount
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration, Formula
from kbc.language.terms import call, chain, constant


def model_statements(
    top: Source, name: str, text: str, loader: Loader | None, budget: Budget
) -> list[Located]:
    """Read the included file `name`. Without a loader, `top` holds what that imports."""
    source = top.inner(name, text, is_kb=False)
    model = _model(top, source, loader, budget)
    tree_features(source, model)
    at = model.root.span[1]
    features = (model.features[each] for each in atom_order(model))
    # An imported feature's offset is in another file than this statement, so it gets the root's.
    atoms: list[Formula] = [
        each.atom if each.span[0] is source else Atom(each.name, at, quoted=True)
        for each in features
    ]
    # These are declared as if in .kb text, so that they get the encoding that suits the rules. A
    # variable of another format would get an atom for each value.
    typed = map(declaration, typed_features(model))
    return [
        (source, Declaration("atoms", atoms, model=model)),
        *((replace(own, is_kb=True), each) for own, each in typed),
        *((source, _quantity(word, total, at)) for word, total in quantities_of(model).items()),
        *rules_of(model),
    ]


def _model(top: Source, source: Source, loader: Loader | None, budget: Budget) -> FeatureModel:
    format = choose_format(source.name, source.text, None)
    if format is UVL:
        from kbc.formats.features.uvl import uvl_model

        return uvl_model(top, source, loader, budget)
    from kbc.formats.features.featureide import featureide_model
    from kbc.formats.features.sxfm import sxfm_model

    return (sxfm_model if format.name == "sxfm" else featureide_model)(source, budget)


def _quantity(name: str, total: Sum, at: int) -> Declaration:
    """Declare the sum of an attribute."""
    terms = [
        chain("product", "*", [constant(amount(weight), at), call("count", [atom], at)])
        for weight, atom in total.counted
    ]
    return Declaration("quantity", [Atom(name, at, quoted=True)], chain("sum", "+", terms))


def refuse_clashes(statements: Sequence[Located]) -> None:
    """Refuse a variable or a quantity that has the name of a feature, where it is declared."""
    for file, model in included_models(statements):
        for source, statement in statements:
            if isinstance(statement, Declaration) and statement.word in ("var", "quantity"):
                for name in statement.names:
                    if isinstance(name, Atom) and name.name in model.features:
                        message = f"'{name.name}' is already a feature of {file.name}"
                        raise source.error(name.offset, message, "rename one of them")


def without_replaced_attributes(statements: list[Located]) -> list[Located]:
    """Drop the sum of an attribute if the .kb text declares a quantity of the same name."""
    quantities = [
        (source, statement, name)
        for source, statement in statements
        if isinstance(statement, Declaration) and statement.word == "quantity"
        for name in statement.names
        if isinstance(name, Atom)
    ]
    declared = {name.name: (source, name) for source, _, name in quantities if source.is_kb}
    replaced = set()
    for model, statement, name in quantities:
        if not model.is_kb and name.name in declared:
            source, own = declared[name.name]
            message = f"this quantity takes the place of the attribute {name.name} of {model.name}"
            source.warn(source.line_of(own.offset), message)
            replaced.add(id(statement))
    return [each for each in statements if id(each[1]) not in replaced]


def included_models(statements: Sequence[Located]) -> Iterator[tuple[Source, FeatureModel]]:
    for source, statement in statements:
        if isinstance(statement, Declaration) and statement.model:
            yield source, statement.model


def tree_among(statements: Sequence[Located], theory: Theory) -> FeatureTree:
    """Return the tree of the model that is among the statements, or an empty one."""
    for source, model in included_models(statements):
        root = f"root({model.root.name})"
        first = next(index for index, name in enumerate(theory.rule_names()) if name == root)
        count = 1 + sum(1 for _ in model.relations()) + len(typed_features(model))
        return FeatureTree(tree_features(source, model), count, model, first)
    return FeatureTree()


def names_beside(model: FeatureModel, vocabulary: Vocabulary) -> list[str]:
    """List the atoms and variables that the other rules add to a model, but no abnormal atom."""
    taken = {"", *model.features, *(each.variable for each in typed_features(model))}
    names = (
        vocabulary.choices[atom][0]
        if atom in vocabulary.choices
        else vocabulary.owners.get(atom, atom)
        for atom in vocabulary.atoms
        if atom not in vocabulary.abnormal
    )
    return [name for name in dict.fromkeys(names) if name not in taken]
