"""What an answer leaves out: the rules that are switched off, and the exceptions that it needs."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from kbc import Budget, CompiledBase, KnowledgeBase, Rule, Timeout, Verdict
from kbc.cli import terminal
from kbc.cli.listing import EXTRA_SECONDS
from kbc.cli.rules import names, print_rules, rule_fields
from kbc.language.printer import quoted
from kbc.report.text import plural


@dataclass
class Caveats:
    """A field is None if the time ran out. Only those that can apply to the base are reported."""

    is_revised: bool = False
    hidden: frozenset[Rule] | None = frozenset()
    has_exceptions: bool = False
    needs_exceptions: bool | None = False

    @staticmethod
    def none_for(base: KnowledgeBase | CompiledBase) -> "Caveats":
        return Caveats(bool(base._vocabulary.markers), has_exceptions=bool(base.abnormal))

    @staticmethod
    def of_consistency(
        base: KnowledgeBase | CompiledBase, given: list[str] | None, budget: Budget
    ) -> "Caveats":
        """For a base that has just been found to have a model, given these facts."""
        found = Caveats.none_for(base)
        found.hidden = None
        with suppress(Timeout):
            found.hidden = base.hidden(given, timeout=budget)
        if found.has_exceptions:
            some = " | ".join(map(quoted, base.abnormal))
            verdict = base.query(some, given, timeout=budget.at_most(EXTRA_SECONDS))
            found.needs_exceptions = None if verdict is Verdict.UNKNOWN else bool(verdict)
        return found

    def added_to(self, fields: dict[str, Any]) -> dict[str, Any]:
        more: dict[str, Any] = {}
        if self.is_revised:
            more["hidden"] = None if self.hidden is None else names(self.hidden)
            more["rules"] = fields.get("rules", {}) | rule_fields(self.hidden or ())
        if self.has_exceptions:
            more["needs_exceptions"] = self.needs_exceptions
        return fields | more

    def print(self) -> None:
        if self.hidden is None:
            terminal.say("The time ran out before it was known which rules are switched off.")
        elif self.hidden:
            terminal.say(f"A revision marker switches off {plural(len(self.hidden), 'rule')}:")
            print_rules(self.hidden)
        if self.needs_exceptions:
            terminal.say(
                "Not everything can be normal: `kbc exceptions` lists what may be at fault."
            )
