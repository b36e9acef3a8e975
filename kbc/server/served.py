"""One version of the served base: compiled, described and warmed up.

All of that is done before the first request, so that no request pays for it. A reload makes a new
`Served`, and swaps it in.
"""

import hashlib
from contextlib import suppress
from functools import partial

from kbc import Budget, CompiledBase, InputError, KnowledgeBase, LimitError
from kbc.api.describing import describe, unlisted_variables
from kbc.fields import is_infinite, json_text

# A base that cannot be counted in this time will not be counted within a request either.
_SECONDS_TO_WARM_UP = 10


class Served:
    """A compiled base, with what the routes need to know of it.

    `description` is the reply of /base, and `brief` is the same without the values and atoms of the
    `wide` variables. `digest` (the header kbc-base) changes whenever the description does.
    `version` (the header kbc-version) changes with any rule or amount. `consistent` is None if that
    was not decided in time.
    """

    def __init__(self, base: KnowledgeBase | CompiledBase, budget: Budget) -> None:
        self.base = base if isinstance(base, CompiledBase) else base.compile(timeout=budget)
        # These steps ignore the budget: the base is served even if compiling used all the time.
        self.wide = unlisted_variables(self.base)
        own = self.base
        described = partial(describe, own, own.base.files[0], own.form, complete=own.complete)
        self.description = json_text(described(brief=False)).encode()
        self.brief = json_text(described(brief=True)).encode() if self.wide else self.description
        self.version = self.base.digest
        self.digest = hashlib.blake2b(self.description, digest_size=8).hexdigest()
        # A record's reply has its row and status, and a value and what remains for each output.
        self.width = 2 + 2 * len(self.base.base.outputs) + len(self.base.quantities)
        self.consistent: bool | None = None
        with suppress(LimitError):
            self._warm_up(budget.at_most(_SECONDS_TO_WARM_UP))

    def _warm_up(self, budget: Budget) -> None:
        """Ask each kind of question once, to build the caches that a request has no time for."""
        self.consistent = self.base.is_consistent(timeout=budget)
        self.base.query("true", timeout=budget)
        self.base.why_not("false", timeout=budget)
        for cost in (None, *self.base.quantities):
            self.base.options(cost=cost, timeout=budget)
        try:
            self.base.count(timeout=budget)
        except InputError as error:
            if not is_infinite(error):
                raise
