"""From a file or a text to its context."""

import os
from contextlib import suppress
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import RuleContext
from kbc.errors import InputError, LimitError
from kbc.formats import container, files, foreign
from kbc.formats.access import Access
from kbc.formats.document import Document, collector_paused
from kbc.formats.origins import check_origins
from kbc.formats.registry import UVL
from kbc.formats.text import check_declared_encoding, decode
from kbc.language.source import READING, Source


def load_file(
    path: str,
    format: str | None,
    access: Access,
    budget: Budget,
    lazily: bool = False,
    **options: int | None,
) -> RuleContext | CompiledContext:
    """Read a file. If it is .kb text that is read `lazily`, its rules are not grounded yet."""
    name, data = files.display_name(path), files.read_bytes(path)
    if container.is_meant(data, name, format):
        contents = container.unpack(data, name)
        origins = check_origins(contents.document.source, contents.origins, name, access)
        compiled = CompiledContext(replace(contents, origins=origins))
        if _may_be_misread(contents):
            with suppress(LimitError):
                compiled.rules(budget)  # The readers warn where they now decide otherwise.
        return compiled
    try:
        source = decode(data, name)
        check_declared_encoding(data, source)
        if path != "-":
            source = replace(source, places={name: os.path.realpath(path)})
        context = _read(Document.of(source, format, **options), access, budget, lazily)
    except InputError as error:
        raise foreign.foreign_format(name, data, error) or error from None
    if format is None:
        foreign.warn_of_a_list(source)
    return context


def load_text(
    source: Source, format: str | None, access: Access, budget: Budget, **options: int | None
) -> RuleContext:
    """Read a text that may be a stranger's, so that an error may have to keep things back."""
    try:
        return _read(Document.of(source, format, **options), access, budget, lazily=False)
    except InputError as error:
        named = foreign.foreign_format(source.name, source.text.encode(errors="replace"), error)
        complaint = access.discreet(named or error, source.name)
    # Raised out here, so that the first error is not even its context.
    raise complaint


def _may_be_misread(contents: container.Contents) -> bool:
    """Say whether an earlier release compiled this from a kind of file that it often misread.

    Reading rules takes far longer than opening their form, so others are not read until needed.
    """
    source = contents.document.source
    return source.reading < READING and (
        contents.document.format.is_feature_model
        or bool(source.sheets or contents.vocabulary.weights)
        or any(files.suffix_of(name) in UVL.suffixes for name in source.includes)
    )


def _read(document: Document, access: Access, budget: Budget, lazily: bool) -> RuleContext:
    foreign.refuse_conflict_markers(document.source)
    if not (lazily and document.format.is_kb):
        return RuleContext.of(document, document.read(budget, access))
    from kbc.formats.kb.reader import read_declarations

    with collector_paused():
        outline = read_declarations(document.source, budget, access)
    return RuleContext(Document(outline.source), declarations=outline.vocabulary)
