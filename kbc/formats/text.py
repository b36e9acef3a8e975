"""Decodes bytes into text, and encodes text again, for every format.

People save files in whatever encoding their editor uses, so kbc detects it: UTF-8, UTF-16, UTF-32,
Windows-1252, or what an XML declaration names. A `Source` remembers its encoding, so that an edited
file is saved as it was. Standard input can also be decoded line by line, as it arrives.
"""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from kbc.errors import InputError
from kbc.formats.files import compressor_of, display_name, read_bytes
from kbc.language.pasted import plain_text
from kbc.language.source import Source, split_lines

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-8": codecs.BOM_UTF8,
}
_DECLARATION = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([-\w.]{1,40})["']""", re.A)
_ASCII = b"<?xml version='1.0' encoding='x'?>"
_SAVE_AS_UTF8 = "save the file as UTF-8"
# The sample must reach past a heading in another script, without covering all of a large file.
_SAMPLE_BYTES = 4096
# In UTF-16, zero bytes are frequent, and lie mostly at even offsets or mostly at odd ones. In a
# binary file they do not. Both bounds are loose, since text in a non-Latin script has few zeros,
# and has some of them on the other side.
_ZERO_IMBALANCE = 4
_BYTES_PER_ZERO = 20
# Enough for any byte order mark or compressor's signature, yet no more than one short query.
_PEEK_BYTES = 16
_CHUNK_BYTES = 1 << 17  # enough for thousands of queries


@dataclass(frozen=True)
class Encoding:
    """A codec, and the byte order mark that the text starts with."""

    codec: str = "utf-8"
    mark: bytes = b""


def detect_encoding(data: bytes) -> Encoding:
    """Tell the encoding by its mark, zero bytes, an XML declaration, or whether it is UTF-8."""
    for codec, mark in _MARKS.items():
        if data.startswith(mark):
            return Encoding(codec, mark)
    # Text has no zero bytes, except as the high halves of UTF-16's ASCII characters.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    zeros = max(even, odd)
    if zeros > _ZERO_IMBALANCE * min(even, odd) and _BYTES_PER_ZERO * zeros > len(sample):
        return Encoding("utf-16-le" if odd > even else "utf-16-be")
    declared = _declared_codec(sample.decode("latin-1"))
    if declared == "iso8859-1" and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        declared = "cp1252"  # It differs only in having signs such as € for control characters.
    return Encoding(declared or ("utf-8" if is_utf8(data) else "cp1252"))


def _declared_codec(text: str) -> str | None:
    """Return the codec that XML declares, unless it is one that the bytes show by themselves."""
    declaration = _DECLARATION.match(text)
    if declaration is None:
        return None
    try:
        codec = codecs.lookup(declaration[1]).name
        # The declaration was readable as ASCII, so one that names any other kind of codec is wrong.
        extends_ascii = _ASCII.decode(codec) == _ASCII.decode() and "escape" not in codec
    except (LookupError, ValueError):
        return None
    return codec if extends_ascii and not codec.startswith(("utf", "ascii", "idna")) else None


def declared_as_utf8(text: str) -> str:
    """Mend the declaration of XML that is going to be saved as UTF-8."""
    declaration = _DECLARATION.match(text) if _declared_codec(text) else None
    if declaration is None:
        return text
    return f"{text[: declaration.start(1)]}UTF-8{text[declaration.end(1) :]}"


def decode(data: bytes, name: str, first_line: int = 1) -> Source:
    """Decode a file's bytes, whatever their encoding. Raise InputError if they are not text."""
    encoding = detect_encoding(data)
    body = data[len(encoding.mark) :]
    try:
        text = body.decode(encoding.codec)
    except UnicodeDecodeError as error:
        if encoding.codec == "cp1252" and b"\0" in body:
            raise InputError("this is not a text file", file=name) from None
        offset = len(body[: error.start].decode(encoding.codec, "replace"))
        source = Source(name, body.decode(encoding.codec, "replace"), first_line=first_line)
        codec = "UTF-8 or Windows-1252" if encoding.codec == "cp1252" else encoding.codec.upper()
        raise source.error(offset, f"this is not {codec} text", _SAVE_AS_UTF8) from None
    source = Source(name, text, first_line, encoding.codec, encoding.mark)
    if "\0" in text:
        raise source.error(text.index("\0"), "a zero byte: this is not a text file")
    if encoding.codec == "cp1252":
        _refuse_a_mixture(body, source)
    return source


def check_declared_encoding(data: bytes, source: Source) -> None:
    """Warn if XML's bytes do not fit the encoding that it declares, as names may be garbled."""
    declaration = _DECLARATION.match(source.text)
    if declaration is None or source.byte_order_mark or data.isascii() or b"\0" in data:
        return
    name, fits_utf8 = declaration[1], is_utf8(data)
    if _declared_codec(source.text):
        if fits_utf8:
            source.warn(1, f"this looks like UTF-8, but is read as the {name} that it declares")
    elif not fits_utf8:
        source.warn(1, f"this cannot be read as the {name} that it declares; assuming Windows-1252")


def read_source(path: str) -> Source:
    """Read and decode a file, or standard input for `-`."""
    return decode(read_bytes(path), display_name(path))


def stream_lines(name: str) -> Iterator[str | InputError]:
    """Yield each line of standard input as it arrives, or its error if it is not text."""
    for chunk in stream_chunks(name):
        yield from [chunk] if isinstance(chunk, InputError) else chunk


def stream_chunks(name: str) -> Iterator[list[str] | InputError]:
    """Yield the lines of standard input in batches, each as soon as it has arrived.

    So another program can write a query and wait for its answer. A line that is not text is
    replaced by its error.
    """
    stream = cast(io.BufferedReader, sys.stdin.buffer)
    start = stream.peek(_PEEK_BYTES)
    if compressor_of(start) or detect_encoding(start).codec not in ("utf-8", "cp1252"):
        yield split_lines(decode(read_bytes("-"), name).plain)
        return
    number = 1
    for chunk in _whole_lines(stream):
        lines = chunk.splitlines()
        texts: list[str] = []
        if chunk.isascii() and b"\0" not in chunk:
            texts = split_lines(plain_text(chunk.decode()))[: len(lines)]
        else:  # Each line is decoded alone, so that a bad one costs no other its answer.
            for place, line in enumerate(lines, number):
                try:
                    texts.append(decode(line.removeprefix(codecs.BOM_UTF8), name, place).plain)
                except InputError as error:
                    yield from (texts, error)
                    texts = []
        yield texts
        number += len(lines)


def _whole_lines(stream: io.BufferedReader) -> Iterator[bytes]:
    """Yield what has arrived, up to its last line end, and never wait while holding a line."""
    unfinished: list[bytes] = []
    while data := stream.read1(_CHUNK_BYTES):
        whole, line_end, rest = data.rpartition(b"\n")
        if line_end:
            yield b"".join([*unfinished, whole, line_end])
            unfinished.clear()
        unfinished.append(rest)
    yield b"".join(unfinished)


def with_ascii_spaces(text: str) -> str:
    """Replace each white-space character that the native scanners do not know by a plain space."""
    if text.isascii() and not any(separator in text for separator in "\x1c\x1d\x1e\x1f"):
        return text
    return re.sub(r"[^\S \t\f\v\r\n]", " ", text)


def from_lines(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def encode(source: Source) -> bytes:
    """Encode a text as it was encoded when it was read."""
    is_unmarked = (source.codec, source.byte_order_mark) == ("utf-8", b"")
    text = declared_as_utf8(source.text) if is_unmarked else source.text
    try:
        return source.byte_order_mark + text.encode(source.codec)
    except UnicodeEncodeError as error:
        message = f"{text[error.start]!r} cannot be written in {source.codec}"
        raise source.error(error.start, message, _SAVE_AS_UTF8) from None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _refuse_a_mixture(data: bytes, source: Source) -> None:
    """Refuse UTF-8 lines among others, where one name could silently become two atoms."""
    lines = enumerate(data.splitlines(), source.first_line)
    # The lines go in reverse, so that the first of each kind is the one that stays.
    first = {is_utf8(line): n for n, line in reversed(list(lines)) if not line.isascii()}
    if len(first) == 2:
        message = f"this line is not UTF-8, but line {first[True]} is"
        raise source.error(source.start_of(first[False]), message, _SAVE_AS_UTF8)
