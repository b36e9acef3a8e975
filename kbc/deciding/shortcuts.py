"""Describes regions by the results of earlier tables, where the inputs would take too many boxes.

"The applicants who score 300 points" is one value of a total, but countless combinations of
answers. A table's result can be treated as an input if it is a function of the inputs, and the same
function in every base that is being compared.
"""

from collections.abc import Sequence

from kbc.deciding.cases import Cases
from kbc.deciding.edits import edited_rows, have_one_shape
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.regions import MOST_REGIONS

# Boxes over the inputs are tried first, since a reader can look up a case in those directly.
# Results are used only if the inputs take more boxes than this.
MOST_WITHOUT_RESULTS = 48
# Downstream of a scorecard with more rows than this, the boxes are countless and each is hard to
# prove. Only a few are then found, as examples.
_MOST_ROWS_ADDED, _FEW_REGIONS = 24, 10


def most_regions(networks: Sequence[Network], output: str) -> int:
    """Return how many boxes are worth finding for an output."""
    tables = (each.table for network in networks for each in network.feeders(output))
    is_hard = any(t.hit in ("sum", "count") and len(t.rows) > _MOST_ROWS_ADDED for t in tables)
    return _FEW_REGIONS if is_hard else MOST_REGIONS


def with_results_as_inputs(networks: Sequence[Network], output: str) -> list[Network] | None:
    """Return networks in which the tables that feed an output's own table are taken as given.

    Return None if no table qualifies.
    """
    first, *others = networks
    known, taken = set(first.inputs), list[str]()
    waiting, before = [t for t in first.feeders(output) if output not in t.results], None
    while before != len(taken):
        before = len(taken)
        for table in [each for each in waiting if known.issuperset(each.conditions)]:
            waiting.remove(table)
            twins = ([t for t in each.tables if _are_alike(t, table)] for each in others)
            pairs = [(first, [table]), *zip(others, twins, strict=True)]
            if all(own and _is_a_function(network, own[0]) for network, own in pairs):
                known |= table.results
                taken += sorted(table.results)
    return [each.taking_as_given(taken) for each in networks] if taken else None


def _are_alike(one: Matcher, other: Matcher) -> bool:
    return have_one_shape(one, other) and next(edited_rows(one, other), None) is None


def _is_a_function(network: Network, matcher: Matcher) -> bool:
    """Tell whether a table is the only one to decide its results, and always does decide them."""
    table, is_shared = matcher.table, (len(network.deciders[n]) > 1 for n in matcher.results)
    if matcher.exceptions or any(is_shared) or not matcher.results.isdisjoint(network.free):
        return False
    if table.is_dmn:  # A gap gives null, and every test of the value checks for null first.
        return True
    if not matcher.can_have_gaps:
        return not matcher.needs_a_match
    bench = Cases(network, matcher).bench
    return not bench.solve([matcher.no_match(bench)])
