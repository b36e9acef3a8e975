"""`kbc shell`."""

from kbc.cli.options import BaseArgument
from kbc.cli.session import Session, command


@command()
def shell(session: Session, base: BaseArgument) -> int:
    """Load a base once, and then question, configure and revise it. --timeout is per command.

    Example: `kbc shell car.kb`
    """
    from kbc.cli.shell.loop import run_shell

    return run_shell(session, base)
