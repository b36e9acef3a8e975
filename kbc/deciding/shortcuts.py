"""The results of tables that a region may be said in, where the inputs would take too many boxes.

The applicants who score 300 points are one value of the total, and countless combinations of their
answers. A result can stand in for inputs if it is the same function of them wherever it is used.
"""

from collections.abc import Sequence

from kbc.deciding.cases import Cases
from kbc.deciding.gaps import gaps
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network

# The inputs come first, since anyone can look their own case up in those. This is how many boxes
# they get before results are tried.
MOST_WITHOUT_RESULTS = 48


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
    def meaning(matcher: Matcher) -> object:
        table = matcher.table
        columns = [(c.name, c.null, tuple(c.order)) for c in (*table.conditions, *table.results)]
        return table.hit, table.is_dmn, table.default, columns, [row[:2] for row in table.rows]

    return one.results == other.results and meaning(one) == meaning(other)


def _is_a_function(network: Network, matcher: Matcher) -> bool:
    """Tell whether a table alone gives its results, and never leaves one open that matters."""
    table, is_shared = matcher.table, (len(network.deciders[n]) > 1 for n in matcher.results)
    if matcher.exceptions or any(is_shared) or not matcher.results.isdisjoint(network.free):
        return False
    if table.is_dmn:  # Whatever tests a value that may be null looks at that first.
        return True
    return not matcher.needs_a_match and next(gaps(Cases(network, matcher)), None) is None
