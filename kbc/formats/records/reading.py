"""Opens a file of records, tells its format, and yields its blocks.

The format is told from the extension and the first bytes, so standard input works too. Anything
that is not recognised is read as CSV. Each format's module is imported only if it is needed.
"""

import os
import re
from collections.abc import Container, Iterator
from contextlib import closing
from itertools import chain

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.files import Chunks, joined, suffix_of
from kbc.formats.records.blocks import RecordBlock
from kbc.formats.sheets import is_workbook
from kbc.formats.text import decode, detect_encoding
from kbc.language.sheets.names import Names

JSON_LINES = (".jsonl", ".ndjson")
PARQUET = (".parquet", ".pq")
_WITH_A_SHEET = re.compile(r"(?is)(.+\.(?:xlsx|xlsm|ods))\[([^][]+)\]")
_PEEK_BYTES = 4096


def read_records(
    path: str, names: Names, budget: Budget, abstract: Container[str] = ()
) -> Iterator[RecordBlock]:
    """Yield at least one block. `book.xlsx[March]` is a sheet, and `-` standard input.

    `abstract` has the base's abstract features, which a FeatureIDE configuration may leave out.
    """
    with_sheet = None if os.path.exists(path) else _WITH_A_SHEET.fullmatch(path)
    path, title = with_sheet.groups() if with_sheet else (path, "")
    file = Chunks(path)
    with closing(iter(file)) as chunks:
        first = next(chunks, b"")
        if suffix_of(file.name) in PARQUET or first.startswith(b"PAR1\x15"):
            if file.size is None:
                hint = "save it, and give its path"
                raise InputError("Parquet cannot be read from a pipe", file=file.name, hint=hint)
            from kbc.formats.records.parquet import parquet_blocks

            yield from parquet_blocks(path, budget)
            return
        blocks = _blocks(first, chunks, file.name, title, names, budget, abstract)
        done = 0
        for count, block in enumerate(blocks):
            # The work on the last block may have named other stages.
            budget.stage("reading records", file.size)
            if count:
                budget.check(done)
            yield block
            done = file.done


def _blocks(
    first: bytes,
    rest: Iterator[bytes],
    name: str,
    title: str,
    names: Names,
    budget: Budget,
    abstract: Container[str],
) -> Iterator[RecordBlock]:
    chunks, suffix = chain([first], rest), suffix_of(name)
    if title or is_workbook(first):
        from kbc.formats.records.workbook import workbook_blocks

        return workbook_blocks(joined(chunks, name), name, title, names)
    start = first[:_PEEK_BYTES]
    encoding = detect_encoding(start)
    text = start[len(encoding.mark) :].decode(encoding.codec, "replace")
    if suffix in (".config", ".xml") or re.match(r"\s*<(\?xml|configuration)", text):
        from kbc.formats.records.configuration import configuration_block

        return iter([configuration_block(decode(joined(chunks, name), name), names, abstract)])
    if suffix in (*JSON_LINES, ".json") or re.match(r'\s*(\[\s*)?\{\s*["}]', text):
        from kbc.formats.records.json_lines import json_blocks

        return json_blocks(chunks, name, budget)
    from kbc.formats.records.delimited import delimited_blocks

    return delimited_blocks(chunks, name, names)
