"""Prints an explanation for --why: the rules behind a verdict, or two examples if it is open."""

from collections.abc import Callable

from kbc import CompiledBase, KnowledgeBase
from kbc.cli import terminal
from kbc.cli.output.caveats import print_hidden
from kbc.cli.output.ranges import spelling
from kbc.cli.output.rules import print_rules
from kbc.cli.session import Session
from kbc.fields import explanation_fields, names
from kbc.language.printer import value_text
from kbc.results import Argument, Explanation

_NAMES_SHOWN = 200  # about a screen; the JSON has them all
_VALUES_SHOWN = 12  # about a line


def report_explanation(
    session: Session,
    base: KnowledgeBase | CompiledBase,
    explanation: Explanation,
    has_facts: bool,
    is_over_repairs: bool = False,
) -> None:
    def for_people() -> None:
        _print(explanation, has_facts, spelling(base))
        print_hidden(explanation.hidden)

    session.report(explanation_fields(base, explanation, is_over_repairs), for_people)


def _print(explanation: Explanation, has_facts: bool, spell: Callable[[str], str]) -> None:
    terminal.say(explanation.verdict)
    if explanation.forced:
        terminal.say(
            f"forced exceptions: {terminal.some_of(sorted(explanation.forced), _NAMES_SHOWN)}"
        )
    for word, rules in (("dropped", explanation.dropped), ("kept", explanation.kept)):
        if rules is not None:
            terminal.say(f"defaults {word}: {terminal.some_of(names(rules), _NAMES_SHOWN)}")
    cases = explanation.cases
    if not cases and explanation.because is not None:
        cases = (Argument(explanation.because),)
    for number, case in enumerate(cases, 1):
        if len(cases) > 1:
            terminal.say(f"case {number}:")
        if case.where:
            parts = (spell(k) if v is True else value_text(k, v) for k, v in case.where.items())
            terminal.say(f"where {' & '.join(parts)}")
        if case.assumed:
            terminal.say(f"assumed normal: {terminal.some_of(sorted(case.assumed), _NAMES_SHOWN)}")
        if case.because:
            terminal.say("because of:")
            print_rules(case.because)
        elif not (case.assumed or case.where):
            terminal.say("by what is given alone" if has_facts else "whatever the rules")
    if not explanation.cases_complete:
        terminal.say("There are more cases.")
    for place, model in enumerate(explanation.examples or ()):
        shown = [value_text(name, model[name]) for name in explanation.relevant]
        terminal.say(
            f"it {('holds', 'fails')[place]} with {terminal.some_of(shown, _VALUES_SHOWN)}"
        )
        if explanation.fixes and explanation.fixes[place]:
            terminal.say("giving up:")
            print_rules(explanation.fixes[place])
    if explanation.examples and len(explanation.relevant) < len(explanation.examples[0]):
        terminal.say("The other atoms are the same in both; --json has them.")
