"""Lists the features of a feature model as a flat tuple, so that no caller has to recurse."""

from kbc.budget import Budget
from kbc.configuration.results import Feature
from kbc.context.context import Context


def features_of(context: Context, budget: Budget) -> tuple[Feature, ...]:
    model = context.feature_model(budget)
    if model is None:
        return ()
    places: dict[str, tuple[str | None, str, int]] = {model.root.name: (None, "mandatory", 0)}
    for parent in budget.watching(model.features.values()):
        for number, group in enumerate(parent.groups):
            places |= {each.name: (parent.name, group.keyword, number) for each in group.members}
    return tuple(
        Feature(name, *places[name], feature.is_abstract)
        for name, feature in model.features.items()
    )
