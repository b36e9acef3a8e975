"""The shell's commands for finding a broken part. Their docstrings are their lines in `help`."""

import re
from contextlib import suppress
from typing import Any

from kbc import InputError, LimitError, Timeout, Verdict
from kbc.cli import terminal
from kbc.cli.options import parse_limit
from kbc.cli.output import faults
from kbc.cli.session import Session
from kbc.cli.shell.workspace import SECONDS_FOR_EFFECTS, Workspace

_AFRESH = re.compile(r"--new(?:\s+|$)")


class DeviceCommands:
    """A base class of `Commands`, which sets the two attributes."""

    _session: Session
    _workspace: Workspace

    def observe(self, formula: str) -> None:
        """Record what was seen. A contradiction, or --new, starts another observation."""
        session, state = self._session, self._workspace.state
        afresh = _AFRESH.match(formula)
        formula = formula[afresh.end() :] if afresh else formula
        if not formula:
            raise InputError("write: observe --new FORMULA")
        if not self._is_possible(formula):
            raise InputError("no faults could explain that", hint=f"see `why {formula}`")
        *earlier, last = state.observations or [()]
        if last and not afresh and self._is_possible(formula, *last):
            seen, text = (*earlier, (*last, formula)), "added to observation {}"
        else:
            seen, text = (*state.observations, (formula,)), "observation {}"
            if last and not afresh:
                text += ", since it contradicts the last; `undo` takes it back"
        state = state._replace(observations=seen)
        fields: dict[str, Any] = {"observations": seen}
        found = None
        with suppress(LimitError):
            brief = session.budget.at_most(SECONDS_FOR_EFFECTS)
            found = state.base.likeliest(state.choices, observed=seen, timeout=brief)
            fields |= faults.troubleshooting_fields(found, measures=False)
        self._workspace.history.append(state)

        def for_people() -> None:
            terminal.say(text.format(len(seen)))
            if found and not found.exceptions.timed_out:
                faults.print_suspects(found)
            else:
                terminal.say("the diagnoses take longer to find: see `exceptions`")

        session.report(fields, for_people)

    def exceptions(self, limit: str) -> None:
        """List the likeliest sets of exceptions: for a device, its diagnoses."""
        base, choices, seen = self._workspace.state
        most = {"limit": parse_limit(limit, "exceptions")} if limit else {}
        how: dict[str, Any] = {"observed": seen, "timeout": self._session.budget, **most}
        found = base.likeliest(choices, **how)
        fields = faults.troubleshooting_fields(found, measures=False)
        self._session.report(fields, lambda: faults.print_likeliest(found, "exceptions"))

    def measure(self, probes: str) -> None:
        """Say what to measure next, out of these probes or all atoms."""
        base, choices, seen = self._workspace.state
        own = [probes] if probes else None
        found = base.measure(choices, probes=own, observed=seen, timeout=self._session.budget)
        fields = faults.troubleshooting_fields(found, measures=True)
        self._session.report(fields, lambda: faults.print_advice(found))

    def _is_possible(self, formula: str, *facts: str) -> bool:
        """Tell whether the formula can be seen together with the facts, if any parts may fail."""
        base, choices, _ = self._workspace.state
        base.query(formula, timeout=self._session.budget)  # An error here points into the formula.
        # Unlike `query`, this lets the facts switch revised rules off.
        every = [*choices, *facts, formula]
        verdict = base.infer("true", every, observed=(), timeout=self._session.budget)
        if verdict is Verdict.UNKNOWN:
            raise Timeout
        return verdict is not Verdict.INCONSISTENT
