"""What kbc tells the logger `kbc`: which route answered a question, and how long that took."""

import sys


def log(message: str, *arguments: object) -> None:
    """Log at the level INFO, if the module `logging` has been imported.

    Importing it here would slow every command's start, and if nothing else has imported it then
    nobody can be listening.
    """
    if logging := sys.modules.get("logging"):
        logging.getLogger("kbc").info(message, *arguments)
