"""Recognises files that are not bases, so that an error can say what they are.

"This is a PDF" helps more than a syntax error on line 1. `foreign_format` looks only at a file that
has already failed to load, so a wrong guess cannot turn a good file away. The other checks here
catch text that might load by accident, such as a CSV file or an unfinished git merge.
"""

import re

from kbc.errors import InputError
from kbc.formats.files import suffix_of
from kbc.formats.registry import FORMATS, SHEET_SUFFIXES, choose_format
from kbc.language.source import Source

_READS = "kbc reads these formats: " + ", ".join(sorted(FORMATS))
_AS_DECISIONS = "if it is a decision table, name its results with --outputs"
_AS_TABLE = (
    f"{_AS_DECISIONS}; or else "
    'name it in a .kb file: `fits: table "FILE"` or `quantity price from "FILE"`'
)
_LINE = rb"(?im)^[ \t]*"
_SPREADSHEET = ("a spreadsheet", _AS_TABLE)
_PLA = ("a PLA, Espresso's truth table", "convert it to .bench, as ABC's write_bench does")
_CONFIGURATION = (
    "a FeatureIDE configuration",
    "load its feature model, and give the chosen features with --given",
)
_TABLES = (".csv", ".tsv")
_LISTS = {**dict.fromkeys(_TABLES, "a table"), ".config": _CONFIGURATION[0]}
# Each row has a pattern for the start of a file, what such a file is, and what to do about it.
_BY_CONTENT = [
    (rb"\Aa[ai]g( [0-9]+){5}", "an AIGER circuit", "convert it to DIMACS with aigtocnf"),
    (
        _LINE + rb"p\s+cnf\s[^\n]*\n(\s*c[^\n]*\n)*\s*[ae]([ \t]+[0-9]+)*[ \t]+0\s",
        "QDIMACS, a formula with quantifiers",
        "for variables that only have to exist, list the others in `c p show`",
    ),
    (_LINE + rb"sdd [0-9]+\s*$", "an SDD", "give the CNF that it was compiled from"),
    (_LINE + rb"vtree [0-9]+\s*$", "the vtree of an SDD", "give the CNF that it is for"),
    (rb"(?s)\APK\x03\x04.*(xl/|opendocument\.spreadsheet)", *_SPREADSHEET),
    (
        rb"(?s)\APK\x03\x04.*(word/|opendocument\.text)",
        "a word processor's file",
        "save plain text",
    ),
    (rb"\A\xd0\xcf\x11\xe0", "an old Office spreadsheet or document", "save it as .xlsx or .csv"),
    (rb"\APK\x03\x04", "a ZIP archive", "unpack it"),
    (rb"\A\x28\xb5\x2f\xfd", "compressed with Zstandard", "unpack it, or use gzip, bzip2 or xz"),
    (rb"\A%PDF-", "a PDF", "save the rules as plain text"),
    (rb"\A\{\\rtf", "rich text", "save the rules as plain text"),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer", "run `git lfs pull` for the file itself"),
    (rb"(?i)\A\s*<(!doctype html|html)", "a web page", "download the raw file"),
    (_LINE + rb"\((set-logic|set-info|declare-fun|declare-const)\s", "SMT-LIB", _READS),
    (_LINE + rb"\.(model|inputs)\s", "a BLIF netlist", "convert it to .bench"),
    (_LINE + rb"\.i[ \t]+[0-9]+\s+(#.*\s+)*\.o[ \t]+[0-9]", *_PLA),
    (rb"(?s)<(extendedC|c)onfiguration[^>]*>\s*<feature\s", *_CONFIGURATION),
    (rb'\A\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', "JSON", _READS),
    (rb"\A\s*kbc proof [0-9]", "a proof", "`kbc verify BASE FORMULA PROOF` checks it"),
]
_BY_SUFFIX = {
    **dict.fromkeys(SHEET_SUFFIXES, _SPREADSHEET),
    ".pla": _PLA,
    ".clq": ("a file of queries", "give it to `kbc infer BASE --batch`"),
}
# Searching more of a file could find a late sign of its format, but would delay every error.
_START_BYTES = 1 << 20
_CONFLICT_MARKER = re.compile(r"(?<![^\r\n])(<{7}|>{7})(?![^ \r\n])")


def foreign_format(name: str, data: bytes, error: InputError) -> InputError | None:
    """Return an error that says what the file is, at the place of the one that it caused.

    Return None if the file is not recognized, or the error is in another file.
    """
    start = data[:_START_BYTES].removeprefix(b"\xef\xbb\xbf")
    matching = (tuple(rest) for pattern, *rest in _BY_CONTENT if re.search(pattern, start))
    found = next(matching, _BY_SUFFIX.get(suffix_of(name)))
    if found is None or error.file != name:
        return None
    what, hint = found
    is_text = b"\0" not in start
    return InputError(
        f"this is {what}, which kbc does not read as a base",
        file=name,
        line=error.line if is_text else None,
        column=error.column if is_text else None,
        text=error.text if is_text else None,
        hint=str(hint),
    )


def warn_of_a_list(source: Source, is_included: bool = False) -> None:
    """Warn if a file is named like a table or a configuration, whose lines parse as facts."""
    what = _LISTS.get(suffix_of(source.name))
    if what:
        is_a_table = suffix_of(source.name) in _TABLES and not is_included
        advice = f"; {_AS_DECISIONS}" if is_a_table else ""
        source.warn(1, f"{what} is no base; each line was read as a .kb rule{advice}")


def check_included(includer: Source, offset: int, included: Source) -> None:
    """Refuse to include another format, some of which would parse as a fact for each word."""
    format = choose_format(included.name, included.plain, None)
    if format.is_kb:
        warn_of_a_list(included, is_included=True)
    elif format.is_feature_model or re.search(format.signature, included.plain):
        message = f"{included.name} is in the format {format.name}, which cannot be included"
        hint = f"`kbc convert {included.name} -o NAME.kb` rewrites it as .kb text, which can be"
        includer.refuse(offset, message, hint, since=3)


def refuse_conflict_markers(source: Source) -> None:
    has_signs = "<<<<<<<" in source.text or ">>>>>>>" in source.text
    marker = _CONFLICT_MARKER.search(source.text) if has_signs else None
    if marker:
        hint = "finish the merge: keep one side, and remove the markers"
        raise source.error(marker.start(), "this is a git conflict marker", hint)
