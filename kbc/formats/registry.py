"""The table of all formats: how each is recognised, read and written, and what it can carry.

Code outside this package asks an entry about a property, such as `is_circuit`, and never tests a
format's name. So a new format needs only its reader and an entry here. Readers and writers are
named as text and imported on first use, which keeps start-up short.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, Flag, auto
from importlib import import_module
from typing import Any

from kbc.errors import InputError
from kbc.formats.files import suffix_of


class Subject(Enum):
    """The form of a base that a writer takes as its input."""

    RULES = auto()
    CLAUSES = auto()  # a ClauseSet
    CIRCUIT = auto()
    CSP = auto()
    FEATURES = auto()  # a FeatureModel
    MODULE = auto()  # a circuit with its names and amounts, and the JavaScript that queries it
    PAGE = auto()  # the configurator page around such a module


class Trait(Flag):
    """What a base can have besides its models. A conversion warns of those that it cannot carry."""

    NOTHING = 0
    NAMES = auto()
    VARIABLES = auto()
    PROJECTION = auto()
    ABNORMAL = auto()
    PRIORITIES = auto()
    PROBABILITIES = auto()
    FIXED = auto()
    INPUTS = auto()
    OUTPUTS = auto()
    RULE_NAMES = auto()
    DEFAULTS = auto()
    MARKERS = auto()
    HARD = auto()
    WEIGHTS = auto()
    LITERAL_WEIGHTS = auto()
    QUANTITIES = auto()
    OBJECTIVE = auto()


@dataclass(frozen=True)
class Writer:
    """One target of `kbc convert`."""

    name: str
    takes: Subject
    aliases: tuple[str, ...] = ()
    lines: str = ""  # for clauses and features: the module and function that give a file's lines
    edits: str = ""  # for features: likewise, the edits that weaken a constraint where it stands
    carries: Trait = Trait.NOTHING
    frees_markers: bool = False  # whether markers stay free, as a format for diagnosis needs
    takes_csp: bool = False  # whether a binary CSP can go into it too, as clauses

    def write(self, *subject: Any) -> Any:
        """Yield the lines for a ClauseSet, or for a FeatureModel and a budget."""
        return _imported(self.lines)(*subject)

    def edit(self, *change: Any) -> Any:
        return _imported(self.edits)(*change)


@dataclass(frozen=True)
class Format:
    """A format that is read, and the ways in which it is written."""

    name: str
    reader: str  # the module and function, imported on first use
    suffixes: tuple[str, ...]
    signature: str  # a pattern that is found in no other format's text
    writers: tuple[Writer, ...] = ()
    options: tuple[str, ...] = ()  # keywords of the reader, for what a file cannot say itself
    includes: bool = False  # whether it can name other files, so that the reader takes an `access`
    is_kb: bool = False  # whether it is in kbc's own language, which a revision can edit in place
    is_circuit: bool = False  # whether it holds a compiled circuit rather than rules
    is_feature_model: bool = False
    is_maxsat: bool = False  # whether its rules are meant to be given up by weight
    has_conditionals: bool = False  # whether (B|A) is a query, and defaults rank by specificity
    # Another format's name and header pattern. A file with that header is read as that format,
    # whatever this one's extension says: counting competitions have called plain CNF `.wcnf`.
    gives_way_to: tuple[str, str] | None = None
    names_rules: bool = True  # if not, every rule goes by its number
    # The module and function that give its .kb text, if writing out its rules is not enough.
    translator: str = ""

    def load_reader(self) -> Callable[..., Any]:
        return _imported(self.reader)

    def load_translator(self) -> Callable[..., Any]:
        return _imported(self.translator)


def _feature_writer(name: str) -> Writer:
    lines, edits = f"features.writers.{name}_lines", f"features.writers.{name}_edits"
    carries = Trait.NAMES | Trait.VARIABLES | Trait.QUANTITIES
    return Writer(name, Subject.FEATURES, lines=lines, edits=edits, carries=carries)


_XML_PROLOG = r"(?s)\A(?>(\s+|<\?.*?\?>|<!--.*?-->)*)"
# What DIMACS and its relatives carry in their comments.
_BY_COMMENTS = Trait.NAMES | Trait.PROJECTION | Trait.ABNORMAL | Trait.LITERAL_WEIGHTS
# A text of no known extension goes to the first format whose signature it has.
_FORMATS = (
    Format(
        "dmn",
        "dmn.reader.read_dmn",
        (".dmn", ".xml"),
        rf"{_XML_PROLOG}<([\w.-]+:)?definitions\s[^<]*?xmlns[^\s=]*\s*=\s*"
        r"[\"']https?://www\.omg\.org/spec/DMN/",
    ),
    Format(
        "gcnf",
        "dimacs.tagged.read_gcnf",
        (".gcnf",),
        r"(?i)(?<![^\r\n])[ \t]*p\s+gcnf\s",
        (
            Writer(
                "gcnf",
                Subject.CLAUSES,
                lines="dimacs.writer.gcnf_lines",
                carries=_BY_COMMENTS | Trait.HARD,
                frees_markers=True,
            ),
        ),
        names_rules=False,
    ),
    Format(
        "wcnf",
        "dimacs.tagged.read_wcnf",
        (".wcnf",),
        r"(?i)(?<![^\r\n])[ \t]*(p\s+wcnf\s|h[ \t]+(-?[0-9]+[ \t]+)*0(?!\S))",
        (
            Writer(
                "wcnf",
                Subject.CLAUSES,
                lines="dimacs.writer.wcnf_lines",
                carries=_BY_COMMENTS | Trait.HARD | Trait.WEIGHTS,
                frees_markers=True,
            ),
        ),
        is_maxsat=True,
        gives_way_to=("dimacs", r"(?i)\A(?>\s*c[^\r\n]*)*\s*p\s+cnf\s"),
        names_rules=False,
    ),
    Format(
        "col",
        "colouring.read_colouring",
        (".col",),
        r"(?i)(?<![^\r\n])[ \t]*p\s+(edges?|col)\s+[0-9]",
        options=("colours",),
    ),
    Format(
        "opb",
        "opb.read_opb",
        (".opb",),
        r"\A\s*(\*|(min:\s*)?[-+]?[0-9]+[ \t]+~?x[0-9])",
        (Writer("opb", Subject.CLAUSES, lines="opb.opb_lines", carries=_BY_COMMENTS),),
    ),
    Format(
        "featureide",
        "features.featureide.read_featureide",
        (".xml",),
        rf"{_XML_PROLOG}<(f|extendedF)eatureModel[\s/>]",
        (_feature_writer("featureide"),),
        is_feature_model=True,
    ),
    Format(
        "sxfm",
        "features.sxfm.read_sxfm",
        (".sxfm", ".xml"),
        rf"{_XML_PROLOG}<feature_model[\s>]",
        is_feature_model=True,
    ),
    Format(
        "xcsp",
        "xcsp.reader.read_xcsp",
        (".xcsp", ".xcsp3", ".xml"),
        r"\A\s*<",
        (Writer("xcsp3", Subject.CSP, aliases=("xml", "xcsp")),),
    ),
    Format(
        "uvl",
        "features.uvl.read_uvl",
        (".uvl",),
        r"(?is)\A(?>.*?(?<![^\r\n])features[ \t]*(//|[\r\n]))"
        r".*?[\r\n][ \t]+(mandatory|optional|or|alternative|\[[0-9.*]+\])[ \t]*(//|[\r\n])",
        (_feature_writer("uvl"),),
        includes=True,
        is_feature_model=True,
    ),
    Format(
        "dimacs",
        "dimacs.reader.read_dimacs",
        (".cnf", ".dimacs"),
        r"(?i)(?<![^\r\n])[ \t]*p\s+cnf\s|\A\s*(?>(c\b[^\r\n]*\s+)*)(-?[0-9]+\s+)+0(?!\S)",
        (
            Writer(
                "dimacs",
                Subject.CLAUSES,
                aliases=("cnf",),
                lines="dimacs.writer.dimacs_lines",
                carries=_BY_COMMENTS,
                takes_csp=True,
            ),
        ),
        names_rules=False,
    ),
    Format(
        "nnf",
        "nnf.reader.read_nnf",
        (".nnf", ".ddnnf"),
        r"\A\s*(nnf( +[0-9]+){3}|[oatf] +1 +0)(?!\S)",
        (Writer("c2d", Subject.CIRCUIT, aliases=("nnf",)), Writer("d4", Subject.CIRCUIT)),
        options=("atoms",),
        is_circuit=True,
    ),
    Format(
        "cl",
        "infocf.read_infocf",
        (".cl",),
        r"(?s)\A(?>(\s|//[^\r\n]*)*)signature\s.*\{",
        has_conditionals=True,
    ),
    Format(
        "bench",
        "iscas.read_iscas",
        (".bench",),
        r"(?is)\A(?>(\s|#[^\r\n]*)*)INPUT\s*\(.*?=\s*\w+\s*\(",
    ),
    # A sheet is a base only if its outputs are named, so no content is taken for one.
    Format(
        "sheet",
        "lone_sheet.read_lone_sheet",
        (),
        r"\A(?!)",
        options=("outputs", "hit"),
        translator="lone_sheet.lone_sheet_as_kb",
    ),
    Format(
        "kb",
        "kb.reader.read_kb",
        (".kb",),
        "",
        (Writer("kb", Subject.RULES),),
        includes=True,
        is_kb=True,
    ),
)

FORMATS = {format.name: format for format in _FORMATS}
# These write programs, which kbc cannot read back, so they belong to no format.
_PROGRAM_WRITERS = (Writer("mjs", Subject.MODULE), Writer("html", Subject.PAGE))
# Grouped by what they take, as the help lists them.
WRITERS = {
    writer.name: writer
    for subject in Subject
    for writer in (*(w for n in sorted(FORMATS) for w in FORMATS[n].writers), *_PROGRAM_WRITERS)
    if writer.takes is subject
}
# These are what kbc itself writes rules, plain clauses, a CSP and a feature model in.
KB, DIMACS, XCSP, UVL = (FORMATS[name] for name in ("kb", "dimacs", "xcsp", "uvl"))
INFOCF = FORMATS["cl"]  # Its files of queries may have its extension too.
SHEET, BENCH = FORMATS["sheet"], FORMATS["bench"]
SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def is_a_sheet(name: str, wanted: str | None) -> bool:
    """Say whether a file is a decision table, given that its outputs are named."""
    suffix = suffix_of(name) if wanted is None else f".{wanted.lower().lstrip('.')}"
    return suffix in SHEET_SUFFIXES or (wanted is not None and suffix[1:] == SHEET.name)


def choose_format(name: str, text: str, wanted: str | None) -> Format:
    """Return the format that was asked for, else the one of the extension, else of the content."""
    suffix = suffix_of(name) if wanted is None else f".{wanted.lower().lstrip('.')}"
    if wanted is not None and suffix[1:] in FORMATS:
        return FORMATS[suffix[1:]]
    named = [format for format in _FORMATS if suffix in format.suffixes]
    if named:
        # Where several share an extension, the content decides, and the last takes the rest.
        format = next((each for each in named[:-1] if re.search(each.signature, text)), named[-1])
        other, header = format.gives_way_to or ("", "")
        return FORMATS[other] if other and not wanted and re.match(header, text) else format
    if wanted is not None:
        raise InputError(f"unknown format '{wanted}'", hint="choose from " + ", ".join(FORMATS))
    return next(format for format in _FORMATS if re.search(format.signature, text))


def find_writer(word: str) -> Writer | None:
    """Look a writer up by its name, or by an extension without the dot."""
    return next((each for each in WRITERS.values() if word in (each.name, *each.aliases)), None)


def writers_of(subject: Subject) -> dict[str, Writer]:
    return {name: writer for name, writer in WRITERS.items() if writer.takes is subject}


def _imported(path: str) -> Callable[..., Any]:
    module, _, function = path.rpartition(".")
    found: Callable[..., Any] = getattr(import_module(f"kbc.formats.{module}"), function)
    return found
