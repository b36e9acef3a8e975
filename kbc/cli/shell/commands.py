"""The commands of the shell. Each method's docstring is its line in `help`.

A command computes all that can fail first, and only then adds a new state to the workspace. So a
mistake, a time limit or Ctrl-C changes nothing.
"""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from kbc import InputError, KnowledgeBase, LimitError, Refused, Verdict
from kbc.cli import alarm, terminal
from kbc.cli.options import parse_limit
from kbc.cli.output.configuration import print_optimum, print_why_not, report_options
from kbc.cli.output.explanations import report_explanation
from kbc.cli.output.ranges import ranges_left
from kbc.cli.output.revisions import (
    RETRACTED,
    TIDIED,
    print_revision,
    report_refusal,
    revision_fields,
)
from kbc.cli.session import Session
from kbc.cli.shell.device import DeviceCommands
from kbc.cli.shell.workspace import SECONDS_FOR_EFFECTS, State, Workspace
from kbc.fields import (
    backbone_fields,
    digits,
    is_infinite,
    optimum_fields,
    option_fields,
    owner_of,
    why_not_fields,
    wide_domains,
)
from kbc.language.printer import literal_text
from kbc.listing import draw
from kbc.report.text import plural
from kbc.results import Backbone, Domain, Revision

_SHOWN = 40  # names, which is a few lines; `choices` lists them all
# A longer count gets no thousands separators: they would not help, and int() has a limit on digits.
_MOST_GROUPED_DIGITS = 99
_RULE = re.compile(r"rule\s+(.+)", re.I)
_GOAL = re.compile(r"(?:(?:--)?(min|max)(?:imi[sz]e)?\s+)?(.+)", re.I)
# The argument of each command, in the order of `help`. One in brackets is optional.
USAGE = {
    "query": "FORMULA",
    "why": "FORMULA",
    "infer": "FORMULA",
    "assume": "FORMULA",
    "retract": "[N|FORMULA|all|rule NAME]",
    "choices": "",
    "options": "[QUANTITY]",
    "why-not": "FORMULA",
    "optimize": "[[max] QUANTITY]",
    "count": "",
    "models": "[N|all]",
    "observe": "[--new] FORMULA",
    "exceptions": "[N|all]",
    "measure": "[PROBE, ...]",
    "revise": "FORMULA",
    "tidy": "",
    "undo": "",
    "save": "[FILE.kb]",
    "help": "",
    "quit": "",
}


class Commands(DeviceCommands):
    """Every command of the shell, as a method of its name. `run` dispatches to them."""

    def __init__(self, session: Session, workspace: Workspace) -> None:
        self._session = session
        self._workspace = workspace
        self.wants_to_quit = False

    def run(self, name: str, argument: str) -> None:
        if name not in USAGE:
            raise InputError(
                f"unknown command '{name}'", hint="the commands are " + ", ".join(USAGE)
            )
        usage = USAGE[name]
        if bool(argument) != bool(usage) and not usage.endswith("]"):
            raise InputError(f"write: {name} {usage}".strip())
        method = self._method(name)
        if usage:
            method(argument)
        else:
            method()

    def query(self, formula: str) -> None:
        """Say whether the formula is entailed, refuted or open, given the choices."""
        base, choices, _ = self._workspace.state
        self._say_verdict(base.query(formula, choices, timeout=self._session.budget))

    def why(self, formula: str) -> None:
        """Show the rules behind the formula's verdict, or if it is open, two examples."""
        base, choices, _ = self._workspace.state
        explanation = base.explain(formula, choices, timeout=self._session.budget)
        report_explanation(self._session, base, explanation, bool(choices))

    def infer(self, formula: str) -> None:
        """Like query, but let the defaults hold wherever they can."""
        base, choices, seen = self._workspace.state
        self._say_verdict(base.infer(formula, choices, observed=seen, timeout=self._session.budget))

    def assume(self, formula: str) -> None:
        """Make a choice, and see what it forces and how many models remain."""
        session = self._session
        base, choices, _ = self._workspace.state
        verdict = base.query(formula, choices, timeout=session.budget)
        if verdict in (Verdict.REFUTED, Verdict.INCONSISTENT):
            if not session.as_json:
                terminal.say("Not assumed, since no model would remain.")
            self.why(formula)
        elif verdict is Verdict.UNKNOWN:
            self._say_verdict(verdict)
        else:
            self._choose((*choices, formula))

    def retract(self, which: str) -> None:
        """Take back the last choice, another one or all of them; or delete a rule."""
        choices = self._workspace.state.choices
        places = {str(n): n for n in range(1, len(choices) + 1)} | {"": len(choices)}
        places |= {"".join(text.split()): n for n, text in enumerate(choices, 1)}
        place = places.get("".join(which.split()))
        if not (place or (choices and which.lower() == "all")):
            rule = _RULE.fullmatch(which)
            if rule is None and all(each.name != which for each in self._rules().rules):
                hint = "`choices` lists them; for a rule, write `retract rule NAME`"
                raise InputError("there is no such choice", hint=hint)
            name = rule[1] if rule else which
            self._edit(self._rules().retract(name, timeout=self._session.budget), RETRACTED)
            return
        remaining = choices[: place - 1] + choices[place:] if place else ()
        self._choose(remaining)

    def choices(self) -> None:
        """List the choices, all that they force, and the observations."""
        session = self._session
        base, choices, seen = self._workspace.state
        forced = base.backbone(choices, timeout=session.budget)
        lines = [f"{number}. {text}" for number, text in enumerate(choices, 1)] or ["no choices"]
        lines += [f"observation {n}: {'; '.join(each)}" for n, each in enumerate(seen, 1)]
        if forced is None:
            lines.append("inconsistent")
        else:
            wide = wide_domains(base)
            lines.append(f"forced: {_listed(_without(forced, wide), len(forced))}")
            lines += ranges_left(forced, wide)
        fields = {"choices": choices, "forced": forced, "ranges": backbone_fields(forced)["ranges"]}
        session.report(fields, "\n".join(lines))

    def options(self, cost: str) -> None:
        """List the values that are still possible, each with the quantity's lowest total."""
        base, choices, _ = self._workspace.state
        found = base.options(choices, cost or None, timeout=self._session.budget)
        if found.consistent:
            report_options(self._session, base, found)
        else:
            self._session.report(option_fields(found), "inconsistent")

    def why_not(self, formula: str) -> None:
        """Say which choices and rules exclude the formula, and what to take back."""
        base, choices, _ = self._workspace.state
        found = base.why_not(formula, choices, timeout=self._session.budget)
        self._session.report(why_not_fields(found), lambda: print_why_not(found))

    def optimize(self, goal: str) -> None:
        """Find the model with the least of the quantity, or with max the most."""
        base, choices, _ = self._workspace.state
        match = _GOAL.fullmatch(goal)
        goals = [((match[1] or "min").lower() + "imize", match[2])] if match else []
        best = next(
            base.optimize(given=choices, objectives=goals, timeout=self._session.budget), None
        )
        if best is None:
            self._session.report(optimum_fields([]), "There are no models.")
        else:
            labels = [text for _, text in goals]
            self._session.report(optimum_fields([best]), lambda: print_optimum(best, labels))

    def count(self) -> None:
        """Count the models that the choices leave."""
        base, choices, _ = self._workspace.state
        try:
            total = digits(base.count(choices, timeout=self._session.budget))
        except InputError as error:
            if not is_infinite(error):
                raise
            hint = "assume bounds for the variables that have none, or use `kbc count --over`"
            raise InputError(error.message, hint=hint) from None
        self._session.report({"count": total}, total)

    def models(self, limit: str) -> None:
        """List N models; five by default."""
        base, choices, _ = self._workspace.state
        most = parse_limit(limit or "5", "models")
        found = draw(
            lambda budget: base.models(choices, timeout=budget), most, self._session.budget
        )
        lines = [*map(terminal.model_text, found.items), terminal.ending(found, "models", "models")]
        self._session.report({"models": found.items, "complete": found.complete}, "\n".join(lines))

    def revise(self, formula: str) -> None:
        """Add a rule, and weaken the rules that contradict it."""
        try:
            self._edit(self._rules().revise(formula, timeout=self._session.budget))
        except Refused as refusal:
            report_refusal(self._session, refusal)

    def tidy(self) -> None:
        """Make the revisions final, and remove their markers."""
        self._edit(self._rules().tidy(timeout=self._session.budget), TIDIED)

    def undo(self) -> None:
        """Take back the last assume, observe, retract, revise or tidy."""
        history = self._workspace.history
        if len(history) == 1:
            raise InputError("there is nothing to undo")
        undone = history.pop()
        now = history[-1]
        what = "revision" if undone.base is not now.base else "change of choices"
        what = what if undone.observations == now.observations else "observation"
        text = f"Undid the last {what}. Choices: {'; '.join(now.choices) or 'none'}"
        self._session.report({"undone": what, "choices": now.choices}, text)

    def save(self, path: str) -> None:
        """Write the rules, without the choices, to their own file or to a new one."""
        unquoted = path[1:-1] if len(path) > 1 and path[0] == path[-1] in "\"'" else path
        rules = self._rules()
        alarm.disarm()
        written = self._workspace.save(rules, os.path.expanduser(unquoted))
        self._session.report({"written": written}, f"The rules are in {written}.")

    def help(self) -> None:
        """Show this list. Tab completes a name, and Ctrl-C stops a command."""
        rows = {
            f"{name} {usage}".strip(): self._method(name).__doc__ for name, usage in USAGE.items()
        }
        self._session.report({"commands": rows}, lambda: terminal.print_table(None, rows.items()))

    def quit(self) -> None:
        """Leave the shell. So does Ctrl-D."""
        self.wants_to_quit = True

    def _method(self, name: str) -> Any:
        return getattr(self, name.replace("-", "_"))

    def _rules(self) -> KnowledgeBase:
        return self._session.rules_of(self._workspace.state.base)

    def _edit(self, step: Revision, dropping: str = "") -> None:
        """Make an edited base the current one, and report the edit."""
        session, (_, choices, seen) = self._session, self._workspace.state
        # If a choice or an observation names an atom that the edit removes, these calls raise
        # before anything has changed.
        is_stuck = bool(choices) and step.base.entails("false", choices, timeout=session.budget)
        for observation in seen:
            step.base.entails("true", observation, timeout=session.budget)
        self._workspace.history.append(State(step.base, choices, seen))
        session.report(revision_fields(step), lambda: print_revision(step, dropping))
        if not step.exact:
            session.warn("the kernel is approximate; the result is consistent")
        if is_stuck:
            session.warn("the choices now leave no model: retract some")

    def _say_verdict(self, verdict: Verdict) -> None:
        self._session.report({"verdict": verdict}, verdict)

    def _choose(self, choices: tuple[str, ...]) -> None:
        """Replace the choices, and report what is forced and freed, and how many models remain."""
        state = self._workspace.state._replace(choices=choices)
        base = state.base
        budget = self._session.budget
        forced = freed = total = None
        before = after = Backbone()
        uncounted = "the models take longer to count: see `count`"
        try:
            total = digits(base.count(choices, timeout=budget.at_most(SECONDS_FOR_EFFECTS)))
        except LimitError:
            pass
        except InputError as error:
            if not is_infinite(error):
                raise
            uncounted = "infinitely many models remain"
        with suppress(LimitError):
            brief = budget.at_most(SECONDS_FOR_EFFECTS)
            both = (
                base.backbone(c, timeout=brief) for c in (self._workspace.state.choices, choices)
            )
            # `or` would not do here: a backbone with no atoms is falsy, but may have ranges.
            before, after = (Backbone() if each is None else each for each in both)
            forced = Backbone({atom: value for atom, value in after.items() if atom not in before})
            freed = [atom for atom in before if atom not in after]
        self._workspace.history.append(state)
        lines, wide = [], wide_domains(base)
        if forced is None:
            lines.append("what it forces is not known yet: see `choices`")
        elif shown := _without(forced, wide):
            lines.append(f"forces {_listed(shown, _SHOWN)}")
        if named := [atom for atom in freed or () if not owner_of(atom, wide)]:
            lines.append(f"frees {terminal.some_of(named, _SHOWN)}")
        changed = {n: d for n, d in wide.items() if before.ranges.get(n) != after.ranges.get(n)}
        lines += ranges_left(after, changed)
        if total is None:
            lines.append(uncounted)
        elif len(total) <= _MOST_GROUPED_DIGITS:
            lines.append(plural(int(total), "model remains", "models remain"))
        else:
            lines.append(f"{total} models remain")
        fields = {"choices": choices, "forced": forced, "freed": freed, "count": total}
        fields["ranges"] = None if forced is None else backbone_fields(after)["ranges"]
        self._session.report(fields, "\n".join(lines))


def _without(forced: Backbone, wide: Mapping[str, Domain]) -> dict[str, bool]:
    """Leave the atoms of the wide variables out."""
    return {atom: value for atom, value in forced.items() if not owner_of(atom, wide)}


def _listed(values: Mapping[str, bool], most: int) -> str:
    ordered = sorted(values.items(), key=lambda pair: not pair[1])
    return terminal.some_of([literal_text(*pair) for pair in ordered], most)
