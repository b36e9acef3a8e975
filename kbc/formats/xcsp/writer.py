"""Writes a CSP as XCSP3: variables named `v0`, `v1`, ..., and tables of forbidden tuples."""

import re
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import quoteattr

from kbc.encoding.csp import ConstraintNetwork


def xcsp3_lines(csp: ConstraintNetwork, notes: Iterable[str]) -> Iterator[str]:
    """Write a CSP, with a note on each variable.

    XCSP3 has no empty domain, so one is written as a value that is forbidden.
    """
    yield '<instance format="XCSP3" type="CSP">'
    yield "  <variables>"
    for number, (domain, note) in enumerate(zip(csp.domains, notes, strict=True)):
        text = quoteattr(re.sub(r"[\x00-\x1f\ufffe\uffff]", "?", note))
        yield f'    <var id="v{number}" note={text}> 0..{max(len(domain) - 1, 0)} </var>'
    yield "  </variables>"
    yield "  <constraints>"
    empty: dict[tuple[int, ...], list[tuple[int, ...]]] = {
        (number,): [(0,)] for number, domain in enumerate(csp.domains) if not domain
    }
    for scope, tuples in [*csp.conflicts.items(), *empty.items()]:
        rows = [",".join(map(str, row)) for row in tuples]
        text = " ".join(rows) if len(scope) == 1 else "".join(f"({row})" for row in rows)
        names = " ".join(f"v{number}" for number in scope)
        yield f"    <extension> <list> {names} </list> <conflicts> {text} </conflicts> </extension>"
    yield "  </constraints>"
    yield "</instance>"
