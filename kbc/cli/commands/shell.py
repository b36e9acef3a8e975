"""`kbc shell`: starts the interactive shell, which is in kbc.cli.shell."""

from kbc.cli.options import BaseArgument
from kbc.cli.session import Session, command


@command()
def shell(session: Session, base: BaseArgument) -> int:
    """Load a base once, and query, configure or revise it at a prompt.

    Type `help` at the prompt for the shell's commands. --timeout applies to each of them
    separately.

    Example: `kbc shell car.kb`
    """
    from kbc.cli.shell.loop import run_shell

    return run_shell(session, base)
