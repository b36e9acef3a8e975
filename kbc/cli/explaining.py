"""The output of --why."""

from kbc import Explanation
from kbc.cli import terminal
from kbc.cli.rules import names, print_rules, rule_fields
from kbc.cli.session import Session


def report_explanation(session: Session, explanation: Explanation, has_facts: bool) -> None:
    because, examples = explanation.because, explanation.examples
    fields: dict[str, object] = {"verdict": explanation.verdict}
    if because is not None:
        fields |= {"because": names(because), "rules": rule_fields(because)}
    if examples is not None:
        fields["examples"] = examples

    def for_people() -> None:
        terminal.say(explanation.verdict)
        if because:
            terminal.say("because of:")
            print_rules(because)
        elif because is not None:
            terminal.say("by what is given alone" if has_facts else "whatever the rules")
        for heading, model in zip(("holds", "fails"), examples or (), strict=False):
            true = [atom for atom, value in model.items() if value]
            terminal.say(f"it {heading} with just these atoms true: {terminal.some_of(true, 200)}")

    session.report(fields, for_people)
