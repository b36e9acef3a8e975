"""The results of tables that a region may be said in, where the inputs would take too many boxes.

The applicants who score 300 points are one value of the total, and countless combinations of their
answers. A result can stand in for inputs if it is the same function of them wherever it is used.
"""

from collections.abc import Sequence

from kbc.deciding.cases import Cases
from kbc.deciding.edits import edited_rows, have_one_shape
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.regions import MOST_REGIONS

# The inputs come first, since anyone can look their own case up in those. This is how many boxes
# they get before results are tried.
MOST_WITHOUT_RESULTS = 48
# Behind a scorecard of more rows than this, the boxes are countless and each is hard to prove. A
# few then serve as examples.
_MOST_ROWS_ADDED, _FEW_REGIONS = 24, 10


def most_regions(networks: Sequence[Network], output: str) -> int:
    """Return how many boxes are worth finding for an output."""
    tables = (each.table for network in networks for each in network.feeders(output))
    is_hard = any(t.hit in ("sum", "count") and len(t.rows) > _MOST_ROWS_ADDED for t in tables)
    return _FEW_REGIONS if is_hard else MOST_REGIONS


def with_results_as_inputs(networks: Sequence[Network], output: str) -> list[Network] | None:
    """Return the networks with the tables before an output's own taken as given, if any can be."""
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
    """Tell whether a table alone gives its results, and never leaves one open that matters."""
    table, is_shared = matcher.table, (len(network.deciders[n]) > 1 for n in matcher.results)
    if matcher.exceptions or any(is_shared) or not matcher.results.isdisjoint(network.free):
        return False
    if table.is_dmn:  # Whatever tests a value that may be null looks at that first.
        return True
    if not matcher.can_have_gaps:
        return not matcher.needs_a_match
    bench = Cases(network, matcher).bench
    return not bench.solve([matcher.no_match(bench)])
