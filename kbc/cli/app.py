"""Finds the command that the arguments name, and runs it through Typer.

Only that one command is imported, to keep start-up short. A mistake in the arguments is reported
like any other bad input, with exit code 2. Errors in the work itself are handled in session.py.
"""

import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from kbc import InputError, __version__
from kbc.cli.messages import print_error, print_json
from kbc.cli.session import BAD_INPUT
from kbc.fields import error_fields

# Each command, with the heading that it stands under in `kbc --help`.
_COMMANDS = {
    name: heading
    for heading, names in {
        "Look at a base": "check info diff convert shell",
        "Compile once, query fast": "compile query count models backbone show",
        "Run the rules over records": "apply",
        "Configure": "options optimize serve",
        "Diagnose and repair": "lint diagnose repair revise contract merge retract tidy promote",
        "Reason with exceptions": "infer exceptions",
        "Classic methods of proof and search": "prove verify solve trace generate",
    }.items()
    for name in names.split()
}
_QUOTE_IT = "put the facts after --given, and quote each formula whole, as in --given 'a & !b'"
# What an argument too many was probably meant to be, for each command.
_FOR_AN_EXTRA_ARGUMENT = {
    **dict.fromkeys(("query", "infer", "diagnose", "options", "count", "models"), _QUOTE_IT),
    "optimize": "name what to optimize with --minimize or --maximize, and facts with --given",
    **dict.fromkeys(("compile", "convert"), "name the output file with -o"),
    "apply": "name the output file with -o, and quote a formula whole",
    "diff": "to compare the two bases on a file of records, name it with --records",
}


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit code."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # The stream was closed before kbc started.
            setattr(sys, name, io.TextIOWrapper(io.BufferedRandom(io.FileIO(os.devnull, "r+"))))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(_application(arguments))
    try:
        return int(
            command.main(arguments or ["--help"], "kbc", standalone_mode=False, obj=arguments) or 0
        )
    except typer.TyperException as complaint:
        message = complaint.format_message()
        error = InputError(message, hint=_usage_hint(arguments[0], message))
        print_error(error)
        if "--json" in arguments:
            print_json({"error": error_fields(error)})
        return BAD_INPUT


def _usage_hint(name: str, message: str) -> str:
    """Return the hint for Typer's complaint about the arguments of the command `name`."""
    see = f"see `kbc {name} --help`" if name in _COMMANDS else "see `kbc --help`"
    if "unexpected extra argument" in message and name in _FOR_AN_EXTRA_ARGUMENT:
        return f"{_FOR_AN_EXTRA_ARGUMENT[name]}; {see}"
    if name == "check" and message.startswith("No such option: --given"):
        return "to check the rules together with some facts, use `kbc diagnose --given`"
    return see


def _application(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        context_settings={"help_option_names": ["-h", "--help"]},
        rich_markup_mode="markdown",
        suggest_commands=True,
    )
    app.callback()(_top)
    # Only the command that runs is imported and built: start-up time counts.
    named = [name for name in arguments[:1] if name in _COMMANDS]
    for name in named or _COMMANDS:
        function = getattr(import_module(f"kbc.cli.commands.{name}"), name)
        app.command(name, rich_help_panel=_COMMANDS[name])(function)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"kbc {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Check, query, compile and repair sets of propositional rules.

    A set of rules is called a *base*. An *atom* is a name that is true or false, and a *variable*
    has one of several values. A *model* gives each of them a value, so that every rule holds.

    Start with `kbc check FILE`. `kbc COMMAND --help` explains a command, with an example.

    Most commands exit with 0 for done or yes, 1 for no, 2 for bad input, and 3 if time or memory
    ran out.
    """
