"""Reading and writing bytes and text."""

import bz2
import gzip
import lzma
import os

import pytest

import kbc
from kbc.formats import files

TEXTS = {"a.kb": "# météo\npluie -> mouillé\npluie\n", "a.cnf": "c 1 mouillé\np cnf 1 1\n1 0\n"}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(folder, name, line_end, codec):
    (folder / name).write_bytes(TEXTS[name].replace("\n", line_end).encode(codec))
    assert kbc.load(name).entails("mouillé")


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".bz2", bz2), (".XZ", lzma)])
def test_compression(folder, name, suffix, module):
    packed = module.compress(TEXTS[name].encode())
    for file in (name + suffix, "no-extension"):
        (folder / file).write_bytes(packed)
        assert kbc.load(folder / file).entails("mouillé")
    (folder / name).write_bytes(packed[:-9])
    with pytest.raises(kbc.InputError, match="damaged"):
        kbc.load(name)


@pytest.mark.parametrize(
    ("data", "says"),
    [
        ("é\n".encode() + "é\n".encode("cp1252"), "a.kb:2:1: this line is not UTF-8, but line 1"),
        (b"a\nb\x81", "a.kb:2:2: this is not UTF-8 or Windows-1252"),
        (b"\xef\xbb\xbfa\xe9", "a.kb:1:2: this is not UTF-8"),
        (bytes(range(256)) * 2, "not a text file"),
    ],
)
def test_what_is_not_text(folder, data, says):
    (folder / "a.kb").write_bytes(data)
    with pytest.raises(kbc.InputError, match=says):
        kbc.load("a.kb")


def test_the_size_limit_is_on_decompressed_bytes(folder, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1 << 20)
    (folder / "a.kb.gz").write_bytes(gzip.compress(b"\n" * (2 << 20)))
    with pytest.raises(kbc.InputError, match="more than 1 MiB"):
        kbc.load("a.kb.gz")


def test_a_write_keeps_links_and_permissions(folder):
    (folder / "real").write_bytes(b"old")
    (folder / "real").chmod(0o640)
    (folder / "link").symlink_to("real")
    files.write_atomically("link", b"new")
    assert (folder / "link").is_symlink()
    assert (folder / "real").read_bytes() == b"new"
    assert (folder / "real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("fault", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_no_trace(folder, monkeypatch, fault):
    def fail(_):
        raise fault

    (folder / "a").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((kbc.InputError, KeyboardInterrupt)):
        files.write_atomically("a", b"new")
    assert [(path.name, path.read_bytes()) for path in folder.iterdir()] == [("a", b"old")]
