"""Reads .kb text into a theory.

`read_kb` reads all of it. The two other functions leave rules out, which saves grounding and
encoding them when only the declarations matter, or only the rules that bear on a new one.
"""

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
            # Ground the rest, only to report more mistakes at once. A `weaken` is left out, since
            # it may name a rule that did not parse.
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
    """Read the text without the rules that cannot bear on its last rule."""
    from kbc.language.relevance import around_last_rule

    source, statements = parse_with_includes(source, budget)
    statements, unrelated = around_last_rule(statements)
    return encode_located(source, statements, budget, unrelated)
