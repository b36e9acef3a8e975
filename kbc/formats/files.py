"""Bytes in and out: standard input, compression, and writes that are all or nothing."""

import fcntl
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from kbc.errors import InputError
from kbc.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
_COMPRESSORS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma", b"]\x00\x00": "lzma"}
_COMPRESSED_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".lzma": "lzma"}
# Larger chunks take fewer reads, but overshoot MAX_FILE_BYTES by more before that is noticed.
_CHUNK_BYTES = 1 << 22


def display_name(path: PathLike) -> str:
    return "<stdin>" if path == "-" else os.fspath(path)


def suffix_of(name: str) -> str:
    """Return the extension in lower case, looking past that of a compressor."""
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in _COMPRESSED_SUFFIXES else path.suffix


def read_bytes(path: PathLike) -> bytes:
    """Read a file, or standard input for `-`, and decompress it."""
    name = display_name(path)
    try:
        if path == "-":
            return decompress(_read_all(sys.stdin.buffer, name), name)
        with open(path, "rb") as file:
            return decompress(_read_all(file, name), name)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", file=name) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("this cannot be the name of a file", file=name) from None


def read_regular_file(path: str, name: str) -> bytes:
    """Read a file that the input names, as `read_bytes` does, but only if it is regular.

    A pipe or a device might never end.
    """
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise InputError("this is not a regular file", file=name, hint="name a file of rules")
        # It does not block even if a pipe has taken the file's place meanwhile.
        with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            return decompress(_read_all(file, name), name)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", file=name) from None


def compressor_of(data: bytes) -> str | None:
    """Name the module that decompresses the data, or return None if it is not compressed."""
    name = next((name for magic, name in _COMPRESSORS.items() if data.startswith(magic)), None)
    # "BZh" alone could start a text.
    return None if name == "bz2" and data[4:10] not in (b"1AY&SY", b"\x17rE8P\x90") else name


def decompress(data: bytes, name: str) -> bytes:
    compressor = compressor_of(data)
    if compressor is None:
        return data
    import lzma
    import zlib

    try:
        with import_module(compressor).open(io.BytesIO(data)) as stream:
            return _read_all(stream, name)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the compressed data is damaged: {error}", file=name) from None


def compress_for(path: PathLike, data: bytes) -> bytes:
    """Compress the data as the extension of `path` says."""
    suffix = Path(path).suffix.lower()
    if suffix not in _COMPRESSED_SUFFIXES:
        return data
    module = import_module(_COMPRESSED_SUFFIXES[suffix])
    return bytes(
        module.compress(data, module.FORMAT_ALONE) if suffix == ".lzma" else module.compress(data)
    )


def _read_all(stream: IO[bytes], name: str) -> bytes:
    chunks = []
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise InputError(f"the file holds more than {MAX_FILE_BYTES >> 20} MiB", file=name)
    return b"".join(chunks)


def check_writable(path: PathLike) -> None:
    """Raise InputError now, before long work, if writing to `path` is bound to fail."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        problem = "it is a folder"
    elif not target.parent.is_dir():
        problem = "its folder does not exist"
    elif target.exists() and not os.access(target, os.W_OK):
        problem = "it is read-only"
    elif not _is_device(target) and not os.access(target.parent, os.W_OK):
        problem = "its folder is read-only"
    else:
        return
    raise InputError(f"cannot write the file: {problem}", file=os.fspath(path))


def write_atomically(path: PathLike, data: bytes, replacing: bytes | None = None) -> None:
    """Write a file so that, whatever happens, it holds either what it held or all of `data`.

    With `replacing`, the write is refused if someone has changed the file from that meanwhile.
    """
    check_writable(path)
    try:
        if _is_device(Path(path)):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data, replacing)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", file=os.fspath(path)) from None


def write_text(path: PathLike, text: str) -> None:
    """Write text atomically as UTF-8, compressed as the extension of `path` says."""
    write_atomically(path, compress_for(path, text.encode(errors="backslashreplace")))


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _replace(target: Path, data: bytes, replacing: bytes | None) -> None:
    # The name is cut so that the additions cannot make it too long for the file system.
    temporary = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        _write_new(temporary, data, like=target)
        with _locked(target.parent):
            if replacing is not None and read_bytes(target) != replacing:
                message = "the file has changed since it was read, so it was left alone"
                raise InputError(message, file=str(target), hint="run the command again")
            os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _write_new(path: Path, data: bytes, like: Path) -> None:
    """Write a new file with the owner and the mode of `like`, if that exists.

    Where the system allows, the file has no name until it is whole, so that even a kill leaves
    nothing behind.
    """

    def fill(file: IO[bytes]) -> None:
        with suppress(FileNotFoundError):
            old = like.stat()
            with suppress(OSError):  # Only root may give a file away.
                os.fchown(file.fileno(), old.st_uid, old.st_gid)
            os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
        file.write(data)
        file.flush()
        os.fsync(file.fileno())

    with suppress(OSError, AttributeError), _opened(Path("/proc/self/fd")) as own:
        with open(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb") as file:
            fill(file)
            os.link(str(file.fileno()), path, src_dir_fd=own)
        return
    with open(path, "xb") as file:
        fill(file)


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lock a folder for the block, and sync it afterwards.

    The lock is on the folder, because the file itself is about to be replaced by another.
    """
    with ExitStack() as stack:
        descriptor = None
        # A folder may be unreadable, and a network file system may lack locks.
        with suppress(OSError):
            descriptor = stack.enter_context(_opened(folder))
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
        if descriptor is not None:
            with suppress(OSError):
                os.fsync(descriptor)  # Without this, a power cut could undo the rename.
