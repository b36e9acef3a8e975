"""Converts a stream of records to UTF-8, piece by piece.

`formats.text` decodes a whole file, and refuses it for one bad byte. A file of records may be too
long to hold, and a bad byte should spoil only its own record. So the encoding is settled at the
first bytes that are not ASCII, and a byte that cannot be decoded becomes a zero byte, which the
readers report as a fault of that record.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from kbc.errors import InputError
from kbc.formats.text import detect_encoding, is_utf8

# No record is this long, and a file without line ends must not fill the memory.
LONGEST_LINE = 1 << 26
_SAMPLE_BYTES = 4096
_LIKE_UTF8 = re.compile(rb"[\xc2-\xf4][\x80-\xbf]")
_AS_ZERO = "kbc.zero"
codecs.register_error(_AS_ZERO, lambda error: ("\0", getattr(error, "end", 0)))


class Utf8Lines:
    """Yields whole lines, many at a time, with a zero byte for whatever cannot be decoded."""

    def __init__(self, chunks: Iterable[bytes], name: str) -> None:
        self._chunks, self._name = iter(chunks), name
        self._codec: str | None = None  # undecided while everything has been ASCII
        # Whether the output should have a byte order mark, without which Excel misreads UTF-8.
        self.needs_mark = False

    def __iter__(self) -> Iterator[bytes]:
        first = next(self._chunks, b"")
        encoding = detect_encoding(first[:_SAMPLE_BYTES])
        chunks: Iterable[bytes] = chain([first[len(encoding.mark) :]], self._chunks)
        is_wide = encoding.codec.startswith(("utf-16", "utf-32"))
        if is_wide:
            chunks = map(str.encode, codecs.iterdecode(chunks, encoding.codec, _AS_ZERO))
        if is_wide or encoding.mark:
            self._codec, self.needs_mark = "utf-8", True
        rest = b""
        for chunk in chunks:
            data = rest + chunk
            end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
            rest = data[end:]
            if len(rest) > LONGEST_LINE:
                message = f"a line is longer than {LONGEST_LINE >> 20} MiB"
                raise InputError(message, file=self._name, hint="put each record on a line")
            if end:
                yield self._as_utf8(data[:end])
        if rest:
            yield self._as_utf8(rest)

    def _as_utf8(self, data: bytes) -> bytes:
        if data.isascii():
            return data
        if is_utf8(data):
            self._codec = self._codec or "utf-8"
            return data
        if self._codec is None:
            verdicts = [is_utf8(line) for line in data.splitlines() if not line.isascii()]
            self._codec = "utf-8" if 2 * sum(verdicts) >= len(verdicts) else "cp1252"
            self.needs_mark = self._codec == "cp1252"
        codec = self._codec
        if codec == "utf-8" or not _LIKE_UTF8.search(data):
            return data.decode(codec, _AS_ZERO).encode()
        # Another program may have appended lines in UTF-8, which Windows-1252 would garble.
        lines = data.splitlines(keepends=True)
        return b"".join(e if is_utf8(e) else e.decode(codec, _AS_ZERO).encode() for e in lines)
