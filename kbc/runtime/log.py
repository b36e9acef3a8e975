"""What kbc tells the logger `kbc`: which route answered a question, and how long that took."""

import sys


def log(message: str, *arguments: object) -> None:
    """Log at the level INFO. Importing `logging` would slow every command's start.

    If nothing else has imported it, then nobody can be listening either.
    """
    if logging := sys.modules.get("logging"):
        logging.getLogger("kbc").info(message, *arguments)
