"""Packs a compiled base into a .kbc file, and unpacks it again.

After a header with a checksum come three sections: a description in JSON, the source text, and the
compiled form. The source is kept so that rules can be named and explained without their files.
Every field is checked on reading, since a file may be damaged or forged.

`amounts` and `codings` hold the parts of the description that versions 2 and 3 add. The layout is
specified in docs/reference/formats.md.
"""

import json
import re
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

from kbc._native import Entailer
from kbc.budget import Budget
from kbc.encoding.theory import Preference
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.document import Document, ReaderOption
from kbc.formats.files import suffix_of
from kbc.formats.registry import FORMATS
from kbc.language.labels import is_labels
from kbc.language.numbers import MOST_LISTED, Wishes
from kbc.language.source import READING, Source
from kbc.language.syntax import HIT_POLICIES

if TYPE_CHECKING:
    from fractions import Fraction

# The high byte and the line ends give away a transfer in text mode, as in PNG.
MAGIC = b"\x89KBC\r\n\x1a\n"
# A file is written in the lowest version that can hold it, so that older releases can read it.
# - Version 2 adds quantities, weights and tables.
# - Version 3 adds variables whose values are not listed integers or symbols; outputs, decision
#   tables and probabilities; preferences other than subset and cardinality; and labels, sentences
#   and included feature models.
VERSION = 3
SUFFIX = ".kbc"
_HEADER = struct.Struct("<8sII")  # magic, version, CRC-32 of all that follows
_LENGTH = struct.Struct("<Q")
_DECIDES = re.compile(r'(["”]|\bsheet\s+\w+\s)\s*decides\b')
_NEW_ATTRIBUTE = re.compile(r'[\[\s,](say\s*["“”„]|unpriced[\s,\]])|\]\s*quantity\s', re.I)
_FIRST_PREFERENCES = (None, "subset", "cardinality")
_TOP_RANK = 1 << 62  # the rank of a strict default
_RECOMPILE = "compile it again from its rules"


@dataclass(frozen=True)
class Contents:
    """The parts of a compiled base that its file holds."""

    document: Document
    rule_count: int
    vocabulary: Vocabulary
    markers: Mapping[str, bool]  # the values that were compiled in
    minimized: bool
    entailer: Entailer
    preference: Preference | None = None  # if it is the preferred models that were compiled
    # Where the source files are: real paths, except straight from `unpack`, which gives them as
    # they were stored. None if the first release wrote the file.
    origins: Mapping[str, str] | None = None
    # The version that the file was read in. Saving it again must not lower that: its text may still
    # have `output` lines that the vocabulary no longer shows.
    least_version: int = 1
    # Each abnormality atom of a default has its rank, if specificity was compiled in.
    ranks: Mapping[str, int] | None = None


def is_container(data: bytes) -> bool:
    """Say whether the data starts like a compiled file, even one whose line ends are damaged."""
    return data.startswith(MAGIC[:4])


def is_meant(data: bytes, name: str, wanted: str | None) -> bool:
    """Say whether a file is to be read as a compiled one: by its content, or else by its name."""
    return is_container(data) or (f".{wanted}" if wanted else suffix_of(name)) == SUFFIX


def pack(contents: Contents, origins: Mapping[str, str] | None = None) -> bytes:
    """Serialise a compiled base. `origins` has its sources' paths, relative to the new file."""
    source = contents.document.source
    vocabulary = contents.vocabulary
    description = {
        "file": source.name,
        "format": contents.document.format.name,
        "options": contents.document.options,
        "includes": source.includes,
        "links": source.links,
        "origins": origins or {},
        "reading": source.reading,
        "variables": vocabulary.variables,
        "domains": vocabulary.domains,
        "rule_count": contents.rule_count,
        "atoms": vocabulary.atoms,
        "markers": contents.markers,
        "abnormal": vocabulary.abnormal,
        "fixed": vocabulary.fixed,
        "projection": vocabulary.projection,
        "numbered": vocabulary.numbered,
        "minimized": contents.minimized,
        "prefer": contents.preference and contents.preference.prefer,
        "specificity": bool(contents.preference and contents.preference.specificity),
    }
    if contents.ranks is not None:
        description["ranks"] = contents.ranks
    if vocabulary.labels is not None:
        description["labels"] = vocabulary.labels
    if vocabulary.probabilities:
        stated = vocabulary.probabilities.items()
        description["probabilities"] = {atom: p.as_integer_ratio() for atom, p in stated}
    has_amounts = vocabulary.quantities or vocabulary.objectives or vocabulary.weights is not None
    version = max(contents.least_version, 2 if has_amounts or source.sheets else 1)
    has_new_preference = vocabulary.probabilities or description["prefer"] not in _FIRST_PREFERENCES
    version = 3 if has_new_preference or _has_ranges(vocabulary) or _decides(contents) else version
    version = 3 if _has_words_or_a_model(contents) else version
    if version > 1:
        from kbc.formats import amounts

        description |= amounts.describe(vocabulary, source)
    if version > 2:
        from kbc.formats import codings

        description |= codings.describe(vocabulary)
    sections = (
        json.dumps(description, separators=(",", ":"), default=list).encode(),
        source.text.encode(errors="surrogatepass"),
        contents.entailer.to_bytes(),
    )
    pieces = [piece for section in sections for piece in (_LENGTH.pack(len(section)), section)]
    checksum = reduce(lambda so_far, piece: zlib.crc32(piece, so_far), pieces, 0)
    return b"".join([_HEADER.pack(MAGIC, version, checksum), *pieces])


def unpack(data: bytes, name: str) -> Contents:
    """Read a compiled base from the bytes of its file. Raise InputError if they are damaged."""
    if not is_container(data):
        raise InputError("this is not a compiled base", file=name, hint="`kbc compile` makes one")
    try:
        magic, version, checksum = _HEADER.unpack_from(data)
        _expect(magic == MAGIC and version > 0, "the header is wrong")
        if version > VERSION:
            message = f"the file has format version {version}, newer than this kbc's {VERSION}"
            raise InputError(message, file=name, hint=f"upgrade kbc, or {_RECOMPILE}")
        body = memoryview(data)[_HEADER.size :]
        _expect(zlib.crc32(body) == checksum, "the checksum does not match")
        description, text, entailer = _sections(body)
        fields = json.loads(description)
        contents = _contents(
            fields, text.decode(errors="surrogatepass"), Entailer.from_bytes(entailer)
        )
        contents = replace(contents, least_version=version)
        contents = _as_encoded(contents, fields if version > 2 else None)
        return contents if version == 1 else _with_amounts(contents, fields)
    except InputError:
        raise
    except (struct.error, ValueError, RecursionError) as error:
        cause = "it is cut short" if isinstance(error, struct.error) else error
        raise InputError(f"the file is damaged: {cause}", file=name, hint=_RECOMPILE) from None


def _expect(condition: bool, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def _sections(body: memoryview) -> list[bytes]:
    """Split the body into its three sections, each of which follows its length."""
    sections: list[bytes] = []
    while body:
        end = _LENGTH.size + _LENGTH.unpack_from(body)[0]
        _expect(end <= len(body) and len(sections) < 3, "a section has the wrong length")
        sections.append(bytes(body[_LENGTH.size : end]))
        body = body[end:]
    _expect(len(sections) == 3, "a section is missing")
    return sections


def _has_ranges(vocabulary: Vocabulary) -> bool:
    """Tell whether a base has a set that the lists of version 1 cannot hold."""
    sets = (*vocabulary.numbers.domains.values(), *vocabulary.domains.values())
    if all(isinstance(values, tuple | list) for values in sets):
        return False
    from kbc.language.domains import Domain, is_of_integers

    is_plain = all(is_of_integers(values) for values in sets if isinstance(values, Domain))
    return bool(vocabulary.numbers.coded) or not is_plain


def _decides(contents: Contents) -> bool:
    """Tell whether a base has outputs or a decision table, which earlier readers do not know."""
    source = contents.document.source
    texts = (source.text, *source.includes.values()) if source.sheets else ()
    has_outputs = contents.vocabulary.outputs or "outputs" in contents.document.options
    return bool(has_outputs) or any(map(_DECIDES.search, texts))


def _has_words_or_a_model(contents: Contents) -> bool:
    """Tell whether .kb text has labels, sentences or a feature model, all new in version 3."""
    document, source = contents.document, contents.document.source
    if not document.format.is_kb or source.reading < READING:
        return False
    texts = (text for text in (source.text, *source.includes.values()) if "[" in text)
    has_words = contents.vocabulary.labels is not None or any(map(_NEW_ATTRIBUTE.search, texts))
    return has_words or document.has_features


def _options(stored: dict[str, Any]) -> dict[str, ReaderOption]:
    options = dict(stored)
    outputs, hit = options.pop("outputs", []), options.pop("hit", None)
    _expect(set(map(type, options.values())) <= {int}, "'options' holds the wrong type")
    _expect(type(outputs) is list and set(map(type, outputs)) <= {str}, "the outputs are wrong")
    _expect(hit is None or hit in HIT_POLICIES, "the hit policy is unknown")
    return {**stored, "outputs": tuple(outputs)} if outputs else stored


def _probabilities(stored: dict[str, list[Any]]) -> dict[str, "Fraction"]:
    """Read each probability from its numerator and its denominator."""
    from fractions import Fraction

    for pair in stored.values():
        is_proper = list(map(type, pair)) == [int, int] and 0 < pair[0] < pair[1]
        _expect(is_proper, "a probability is wrong")
    return {atom: Fraction(*pair) for atom, pair in stored.items()}


def _as_encoded(contents: Contents, description: Any) -> Contents:
    """Add the codings of version 3, and make the source ask for the same encoding if reread.

    The rules must get exactly the atoms that the compiled form has.
    """
    vocabulary = contents.vocabulary
    if description is not None:
        from kbc.formats.codings import with_codings

        try:
            vocabulary = with_codings(vocabulary, description)
        except (TypeError, OverflowError):
            raise ValueError("a wide variable has the wrong shape") from None
    wide = (name for name, values in vocabulary.variables.items() if len(values) > MOST_LISTED)
    wishes = vocabulary.numbers.wishes() | Wishes(listed=frozenset(wide))
    document = replace(contents.document, source=replace(contents.document.source, wishes=wishes))
    return replace(contents, document=document, vocabulary=vocabulary)


def _with_amounts(contents: Contents, description: Any) -> Contents:
    """Add the tables, quantities and weights of version 2."""
    from kbc.formats.amounts import sheets_in, with_amounts

    def of_the_rules() -> Vocabulary:
        found = document.read(Budget()).theory.vocabulary
        if (found.atoms, list(found.quantities)) != (vocabulary.atoms, list(vocabulary.quantities)):
            message = "the compiled file is damaged: its rules do not match its quantities"
            raise InputError(message, file=source.name, hint=_RECOMPILE)
        return found

    try:
        source = replace(contents.document.source, sheets=sheets_in(description))
        document = replace(contents.document, source=source)
        vocabulary = with_amounts(contents.vocabulary, description, cache(of_the_rules))
    except TypeError:
        raise ValueError("a quantity, a weight or a table has the wrong shape") from None
    return replace(contents, document=document, vocabulary=vocabulary)


def _contents(description: Any, text: str, entailer: Entailer) -> Contents:
    """Build the contents from the sections. Raise ValueError if the description does not fit."""
    _expect(isinstance(description, dict), "the description is not an object")

    def field(key: str, kind: type, item: type | None = None) -> Any:
        value = description.get(key)
        _expect(type(value) is kind, f"'{key}' is missing or of the wrong type")
        if item:
            items = value.values() if kind is dict else value
            _expect(set(map(type, items)) <= {item}, f"'{key}' holds the wrong type")
        return value

    atoms = tuple(field("atoms", list, str))
    markers = field("markers", dict, bool)
    abnormal = field("abnormal", dict, int)
    fixed = tuple(field("fixed", list, str))
    known = set(atoms)
    _expect(len(known) == len(atoms) == entailer.reduction.atoms, "the atoms do not match")
    _expect(known >= {*abnormal, *fixed} and known.isdisjoint(markers), "a name is unknown")
    projection = None
    if description.get("projection") is not None:
        projection = tuple(field("projection", list, int))
        _expect(all(0 < atom <= len(atoms) for atom in projection), "the projection is wrong")
    preference = None
    if description.get("prefer") is not None:
        preference = Preference(field("prefer", str), field("specificity", bool))
    _expect(field("format", str) in FORMATS, "the rules are in an unknown format")
    variables = field("variables", dict, list)
    domains = field("domains", dict, list)
    types = {type(value) for values in (*variables.values(), *domains.values()) for value in values}
    _expect(types <= {int, str} and all(variables.values()), "a domain is wrong")
    vocabulary = Vocabulary(
        atoms,
        tuple(markers),
        abnormal,
        fixed,
        projection,
        field("numbered", bool),
        variables,
        domains,
    )
    if "probabilities" in description:
        stated = _probabilities(field("probabilities", dict, list))
        _expect(stated.keys() <= abnormal.keys(), "an ordinary atom has a probability")
        vocabulary = replace(vocabulary, probabilities=stated)
    if "labels" in description:
        _expect(is_labels(description["labels"]), "the labels have the wrong shape")
        vocabulary = replace(vocabulary, labels=description["labels"])
    ranks = field("ranks", dict, int) if "ranks" in description else None
    is_ranked = (atom in abnormal and 0 <= n <= _TOP_RANK for atom, n in (ranks or {}).items())
    _expect(all(is_ranked), "a rank is wrong")
    _expect(known.issuperset(vocabulary.choices), "a variable has an unknown value")
    if "reading" in description:
        reading = field("reading", int)
        links = field("links", dict, dict)
        origins = field("origins", dict, str)
    else:  # The first release stored none of these.
        reading = 1
        links = {}
        origins = None
    _expect(0 < reading <= READING, "its rules need a newer kbc")
    _expect(
        {type(name) for each in links.values() for name in each.values()} <= {str},
        "a link is wrong",
    )
    format = FORMATS[field("format", str)]
    name = field("file", str)
    options = _options(field("options", dict))
    source = Source(
        name,
        text,
        is_kb=format.is_kb,
        includes=field("includes", dict, str),
        warns=False,
        links=links,
        reading=reading,
    )
    return Contents(
        Document(source, format, options),
        field("rule_count", int),
        vocabulary,
        markers,
        field("minimized", bool),
        entailer,
        preference,
        origins,
        ranks=ranks,
    )
