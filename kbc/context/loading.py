"""Makes a context from a file or a text.

A .kbc file gives a `CompiledContext`, and any other format a `RuleContext`; the readers themselves
are in `formats`. If a text cannot be read because it is in a format that kbc knows of but does not
read, the error names that format.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import RuleContext
from kbc.errors import InputError, LimitError
from kbc.formats import container, files, foreign
from kbc.formats.access import Access
from kbc.formats.document import Document, ReaderOption, collector_paused
from kbc.formats.origins import check_origins
from kbc.formats.registry import UVL, is_a_sheet
from kbc.formats.text import check_declared_encoding, decode
from kbc.language.source import READING, Source


def load_file(
    path: str,
    format: str | None,
    access: Access,
    budget: Budget,
    lazily: bool = False,
    **options: ReaderOption | None,
) -> RuleContext | CompiledContext:
    """Read a file. If it is .kb text that is read `lazily`, its rules are not grounded yet."""
    name, data = files.display_name(path), files.read_bytes(path)
    if container.is_meant(data, name, format):
        contents = container.unpack(data, name)
        origins = check_origins(contents.document.source, contents.origins, name, access)
        contents = _with_outputs(contents, name, options, budget)
        compiled = CompiledContext(replace(contents, origins=origins))
        if _may_be_misread(contents):
            with suppress(LimitError):
                compiled.rules(budget)  # Reading warns wherever the meaning has changed.
        return compiled
    outputs = options.get("outputs")
    sheet = outputs if isinstance(outputs, tuple) and is_a_sheet(name, format) else ()
    try:
        source = _source_of(data, name, sheet, budget)
        if path != "-":
            source = replace(source, places={name: os.path.realpath(path)})
        context = _read(Document.of(source, format, **options), access, budget, lazily)
    except InputError as error:
        named = None if sheet else foreign.foreign_format(name, data, error)
        raise named or error from None
    if format is None and not sheet:
        foreign.warn_of_a_list(source)
    return context


def load_text(
    source: Source,
    format: str | None,
    access: Access,
    budget: Budget,
    **options: ReaderOption | None,
) -> RuleContext:
    """Read a text, which may be untrusted. `access` decides how much an error may reveal."""
    try:
        return _read(Document.of(source, format, **options), access, budget, lazily=False)
    except InputError as error:
        named = foreign.foreign_format(source.name, source.text.encode(errors="replace"), error)
        is_sheet = options.get("outputs") and is_a_sheet(source.name, format)
        complaint = access.discreet(error if is_sheet else named or error, source.name)
    # Raised outside the `except`, so that the full error is not attached as its `__context__`.
    raise complaint


def _source_of(data: bytes, name: str, outputs: tuple[str, ...], budget: Budget) -> Source:
    """Decode a file. If it is a decision table with these `outputs`, it may be a workbook."""
    if outputs:
        from kbc.formats.lone_sheet import workbook_source
        from kbc.formats.sheets import is_workbook

        if is_workbook(data):
            return workbook_source(data, name, outputs, budget)
    source = decode(data, name)
    check_declared_encoding(data, source)
    return source


def _with_outputs(
    contents: container.Contents,
    name: str,
    options: Mapping[str, ReaderOption | None],
    budget: Budget,
) -> container.Contents:
    """Give a compiled base other outputs, unless they would have changed what was compiled."""
    old = contents.document
    given = {key: options.get(key) for key in ("outputs", "hit")}
    given = {
        key: value for key, value in given.items() if value not in (None, old.options.get(key))
    }
    if not given:
        return contents
    new = old.with_options(**given)
    rules = new.read(budget).theory
    if old.format.translator:
        is_alike = new.translated(budget).text == old.translated(budget).text
    else:
        is_alike = not contents.preference or {*rules.vocabulary.fixed} == {
            *contents.vocabulary.fixed
        }
    if not is_alike:
        message = "this was compiled with other outputs or another hit policy"
        raise InputError(message, file=name, hint="compile it again, or leave them out")
    own = rules.vocabulary
    vocabulary = replace(contents.vocabulary, fixed=own.fixed, outputs=own.outputs)
    return replace(contents, document=new, vocabulary=vocabulary)


def _may_be_misread(contents: container.Contents) -> bool:
    """Say whether an earlier release compiled this from a kind of file that it often misread.

    The rules of such a file are read at once, for the warnings. Reading takes far longer than
    opening the compiled form, so the rules of any other file are not read until needed.
    """
    source = contents.document.source
    return source.reading < READING and (
        contents.document.format.is_feature_model
        or bool(source.sheets or contents.vocabulary.weights)
        or any(files.suffix_of(name) in UVL.suffixes for name in source.includes)
    )


def _read(document: Document, access: Access, budget: Budget, lazily: bool) -> RuleContext:
    foreign.refuse_conflict_markers(document.source)
    if document.options or not (lazily and document.format.is_kb):
        return RuleContext.of(document, document.read(budget, access))
    from kbc.formats.kb.reader import read_declarations

    with collector_paused():
        outline = read_declarations(document.source, budget, access)
    return RuleContext(Document(outline.source), declarations=outline.vocabulary)
