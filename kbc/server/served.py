"""The base that is being served, compiled and warmed up."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import PurePath

from kbc import Budget, CompiledBase, KnowledgeBase, LimitError

# A base that cannot be counted in this time will not be counted within a request either.
_SECONDS_TO_WARM_UP = 10


class Served:
    """A compiled `base`, and its `description` as JSON, whose `digest` changes with its names."""

    def __init__(self, base: KnowledgeBase | CompiledBase, budget: Budget) -> None:
        self.base = base if isinstance(base, CompiledBase) else base.compile(timeout=budget)
        # What was compiled is served even if that took all the time.
        name = PurePath(self.base.base.files[0]).name
        features = [asdict(feature) for feature in self.base.features()]
        self.description = json.dumps(
            {
                "name": name,
                "atoms": self.base.atoms,
                "variables": self.base.variables,
                "quantities": self.base.quantities,
                "features": features or None,
                "form": self.base.form,
                "complete": self.base.complete,
            }
        ).encode()
        self.digest = hashlib.blake2b(self.description, digest_size=8).hexdigest()
        self.consistent: bool | None = None
        with suppress(LimitError):
            self._warm_up(budget.at_most(_SECONDS_TO_WARM_UP))

    def _warm_up(self, budget: Budget) -> None:
        """Build what the first questions would, which could take them past their limit."""
        self.consistent = self.base.is_consistent(timeout=budget)
        self.base.query("true", timeout=budget)
        self.base.why_not("false", timeout=budget)
        for cost in (None, *self.base.quantities):
            self.base.options(cost=cost, timeout=budget)
        self.base.count(timeout=budget)
