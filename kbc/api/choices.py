"""The values that arguments accept, such as the names of the forms and of the policies.

The command line needs these for its help and its own checks, but may import only the public API. So
this module passes on the tables, each of which is defined beside the code that it describes.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from kbc.encoding.semantics import SEMANTICS, semantics_help
from kbc.formats.registry import WRITERS, XCSP, Subject, Writer, find_writer
from kbc.language.kinds import FINDING_KINDS
from kbc.revision.policies import KERNELS, POLICIES

if TYPE_CHECKING:
    from kbc.compilation.forms import FORMS
    from kbc.compilation.tractable import CLASSES
    from kbc.encoding.csp import ENCODINGS as CSP_ENCODINGS
    from kbc.encoding.exactly_one import ENCODINGS as EXACTLY_ONE_ENCODINGS
    from kbc.solving.generating import FAMILIES, format_for
else:
    _HOMES = {
        "CLASSES": ("compilation.tractable", "CLASSES"),
        "CSP_ENCODINGS": ("encoding.csp", "ENCODINGS"),
        "EXACTLY_ONE_ENCODINGS": ("encoding.exactly_one", "ENCODINGS"),
        "FAMILIES": ("solving.generating", "FAMILIES"),
        "FORMS": ("compilation.forms", "FORMS"),
        "format_for": ("solving.generating", "format_for"),
    }

    def __getattr__(name: str) -> object:
        """Import an engine's table on first use, so that other commands start without it."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home, own = _HOMES[name]
        return getattr(import_module(f"kbc.{home}"), own)


__all__ = [
    "CLASSES",
    "CSP_ENCODINGS",
    "EXACTLY_ONE_ENCODINGS",
    "FAMILIES",
    "FINDING_KINDS",
    "FORMS",
    "KERNELS",
    "POLICIES",
    "SEMANTICS",
    "WRITERS",
    "XCSP",
    "Subject",
    "Writer",
    "find_writer",
    "format_for",
    "semantics_help",
]
