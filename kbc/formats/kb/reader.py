"""Reading .kb text: all of it, or just what a revision that trusts the base needs."""

from kbc.budget import Budget
from kbc.encoding.statements import encode_located
from kbc.encoding.theory import Theory
from kbc.errors import Faults
from kbc.formats.access import Access
from kbc.formats.includes import parse_with_includes
from kbc.formats.loaded import Loaded
from kbc.language.program import ground
from kbc.language.source import Source
from kbc.language.syntax import Declaration


def read_kb(source: Source, budget: Budget, access: Access | None) -> Loaded:
    with Faults() as faults:
        source, statements = parse_with_includes(source, budget, access, faults)
        if faults.errors and not faults.lost_a_declaration:
            # Only to find more mistakes. A `weaken` could name a rule that was left out.
            rest = [s for s in statements if getattr(s[1], "word", "") != "weaken"]
            ground(rest, budget, is_whole=False)
    theory = encode_located(source, statements, budget)
    if not source.includes:
        return Loaded(theory)
    from kbc.formats.features.including import tree_among

    return Loaded(theory, tree=tree_among(statements, theory))


def read_declarations(source: Source, budget: Budget, access: Access | None = None) -> Theory:
    """Read the text as if it had no rules."""
    source, statements = parse_with_includes(source, budget, access)
    rules = {place for place, (_, s) in enumerate(statements) if not isinstance(s, Declaration)}
    return encode_located(source, statements, budget, rules)


def read_around_last_rule(source: Source, budget: Budget) -> Theory:
    """Read the text without the rules that cannot bear on its last."""
    from kbc.language.relevance import around_last_rule

    source, statements = parse_with_includes(source, budget)
    statements, unrelated = around_last_rule(statements)
    return encode_located(source, statements, budget, unrelated)
