"""The words that arguments can take, for a front end's help and its own checks."""

from kbc.compilation.forms import FORMS
from kbc.compilation.tractable import CLASSES
from kbc.encoding.csp import ENCODINGS as CSP_ENCODINGS
from kbc.encoding.exactly_one import ENCODINGS as EXACTLY_ONE_ENCODINGS
from kbc.formats.registry import WRITERS, XCSP, Subject, Writer, find_writer
from kbc.language.syntax import FINDING_KINDS
from kbc.revision.policies import KERNELS, POLICIES
from kbc.solving.generating import FAMILIES, format_for

__all__ = [
    "CLASSES",
    "CSP_ENCODINGS",
    "EXACTLY_ONE_ENCODINGS",
    "FAMILIES",
    "FINDING_KINDS",
    "FORMS",
    "KERNELS",
    "POLICIES",
    "WRITERS",
    "XCSP",
    "Subject",
    "Writer",
    "find_writer",
    "format_for",
]
