"""A compiled file of version 3 whose description has been tampered with."""

import json
import struct
import zlib
from contextlib import suppress

import pytest

import kbc
from kbc.context.compiled import CompiledContext
from kbc.formats import container

RULES = """
domain Day = 2024-01-01..2024-03-31
var w, h in 10..900 step 10
var r in 0.0..0.3
var d in Day
var x in number
var land in text
h <= 2*w & r * r < 1
x > 0.5 & d < 2024-02-01 -> land = fr | w > 50
"""
KEYS = ("wide_domains", "wide_variables", "codings", "relations")
OTHERS = (None, True, -1, 10**30, 0.5, "", "0", "-1", "1/3", "inf", "-inf", "date", "text", [], {})


def places(value, path):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def repacked(data, change):
    (length,) = struct.unpack_from("<Q", data, 16)
    description = json.loads(data[24 : 24 + length])
    change(description)
    text = json.dumps(description).encode()
    body = struct.pack("<Q", len(text)) + text + data[24 + length :]
    return data[:12] + struct.pack("<I", zlib.crc32(body)) + body


@pytest.mark.parametrize("key", KEYS)
def test_any_wrong_field_is_an_input_error_or_harmless(key, folder):
    kbc.parse(RULES).compile().save("a.kbc")
    data, seen, refused = (folder / "a.kbc").read_bytes(), [], 0
    repacked(data, lambda description: seen.extend(places(description[key], (key,))))
    for *way, last in seen:
        for other in OTHERS:

            def change(node, way=way, last=last, other=other):
                for step in way:
                    node = node[step]
                node[last] = other

            try:
                contents = container.unpack(repacked(data, change), "a.kbc")
            except kbc.InputError:
                refused += 1
                continue
            fast = kbc.CompiledBase(CompiledContext(contents))
            with suppress(kbc.InputError):
                assert set(fast.options().ranges) <= set(fast.domains)
                assert next(fast.models())
                fast.query("w > 333 | x < 7")
    assert refused > len(seen)
