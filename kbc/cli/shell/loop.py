"""The shell's main loop: it reads a command, runs it, and reports any error without ending.

Each command runs in `Session.run`, so it has a time limit of its own. On a terminal, the loop
offers to save revisions before it ends.
"""

import sys
from collections.abc import Callable
from functools import partial

from kbc import Error, InputError
from kbc.cli import alarm, terminal
from kbc.cli.messages import print_error
from kbc.cli.session import BAD_INPUT, DONE, Session
from kbc.cli.shell.commands import Commands
from kbc.cli.shell.workspace import Workspace
from kbc.fields import wide_domains
from kbc.formats.text import stream_lines
from kbc.report.text import plural


def run_shell(session: Session, path: str) -> int:
    """Read commands. Without a terminal they are a script, in which a bad line gives exit 2."""
    if path == "-":
        raise InputError("the shell reads its commands from standard input", hint="name a file")
    workspace = Workspace(session.load(path), path)
    alarm.disarm()  # each command has a limit of its own
    commands = Commands(session, workspace)
    if not sys.stdin.isatty():
        return _run_script(session, workspace, commands)
    from kbc.cli.shell.prompt import line_reader

    read = line_reader(workspace)
    base = workspace.state.base
    if wide := wide_domains(base):
        size = plural(len(wide), "variable") + " with many values"
    else:
        size = plural(len(base.atoms), "atom")
    terminal.say(f"{path}: {size}. Type `help` for the commands.")
    while not (commands.wants_to_quit and _may_leave(session, workspace, commands)):
        commands.wants_to_quit = False
        try:
            for line in read().splitlines():
                _attempt(session, partial(_run_line, commands, line))
        except KeyboardInterrupt:
            terminal.say("interrupted")
        except EOFError:
            commands.quit()
    return DONE


def _run_script(session: Session, workspace: Workspace, commands: Commands) -> int:
    statuses = {DONE}
    for line in stream_lines("<stdin>"):
        statuses.add(_attempt(session, partial(_run_line, commands, line)))
        sys.stdout.flush()
        if commands.wants_to_quit:
            break
    if not workspace.is_saved:
        session.warn("the revisions were not saved")
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)


def _run_line(commands: Commands, line: str | InputError) -> None:
    if isinstance(line, InputError):
        raise line
    name, argument, *_ = *line.split(None, 1), "", ""
    if name and not name.startswith(("#", "//")):
        name = name.lower()
        aliases = {"exit": "quit", "?": "help"}
        commands.run(aliases.get(name, name), argument.strip())


def _attempt(session: Session, work: Callable[[], None]) -> int:
    """Run one command, report whatever goes wrong in it, and return its exit code."""

    def finish() -> int:
        work()
        return DONE

    try:
        return session.run(finish, {})
    except OSError:
        raise
    except Exception as error:  # even a fault of kbc's must not cost the user their revisions
        print_error(Error(f"internal error: {error!r}"))
        return BAD_INPUT


def _may_leave(session: Session, workspace: Workspace, commands: Commands) -> bool:
    """Offer to save any unsaved revisions, and say whether the shell may end."""
    try:
        while not workspace.is_saved:
            answer = input("Save the revisions before leaving? [yes/no/cancel] ").strip().lower()
            if answer in ("n", "no"):
                break
            if answer in ("c", "cancel"):
                return False
            if answer in ("y", "yes"):
                path = "" if workspace.path else input("File (.kb): ").strip()
                return _attempt(session, partial(commands.save, path)) == DONE
    except KeyboardInterrupt:
        terminal.say()
        return False
    except EOFError:
        # A second Ctrl-D cancels leaving, unless the terminal has gone and nobody can answer.
        terminal.say()
        return not sys.stdin.isatty()
    return True
