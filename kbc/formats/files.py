"""Reads and writes bytes: files and standard streams, plain or compressed.

On reading, compression is recognised by content. On writing, it is chosen by the extension. A file
that is read whole may not exceed MAX_FILE_BYTES after decompression.

Writing is atomic: the data goes to a temporary file, which then replaces the target. So a crash or
an error never leaves half a file in place of the user's rules.
"""

import fcntl
import io
import os
import stat
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

from kbc.errors import InputError
from kbc.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
_COMPRESSORS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma", b"]\x00\x00": "lzma"}
_COMPRESSED_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".lzma": "lzma"}
# Larger chunks take fewer reads, but overshoot MAX_FILE_BYTES by more before that is noticed.
_CHUNK_BYTES = 1 << 22
_SIGNATURE_BYTES = 16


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


class Chunks:
    """A file of any length, or standard input for `-`, decompressed as it is read."""

    def __init__(self, path: PathLike) -> None:
        self.name = display_name(path)
        self.size: int | None = None  # known only for a regular file
        self.done = 0  # the bytes read so far, before decompression
        self._path = path

    def __iter__(self) -> Generator[bytes, None, None]:
        try:
            with nullcontext(sys.stdin.buffer) if self._path == "-" else self._open() as file:
                yield from self._decompressed(file)
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}", file=self.name) from None

    def _open(self) -> IO[bytes]:
        try:
            status = os.stat(self._path)
        except ValueError:
            raise InputError("this cannot be the name of a file", file=self.name) from None
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        return open(self._path, "rb")

    def _decompressed(self, file: IO[bytes]) -> Iterator[bytes]:
        # A pipe cannot be wound back, so `read` first gives back the bytes of the signature.
        start = file.read(_SIGNATURE_BYTES)

        def read(size: int) -> bytes:
            nonlocal start
            data, start = start[:size], start[size:]
            data += file.read(size - len(data))
            self.done += len(data)
            return data

        compressor = compressor_of(start)
        if compressor is None:
            yield from iter(lambda: read(_CHUNK_BYTES), b"")
            return
        source = SimpleNamespace(read=read)
        with _damage_reported(self.name), import_module(compressor).open(source) as stream:
            yield from iter(lambda: stream.read(_CHUNK_BYTES), b"")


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
    with _damage_reported(name), import_module(compressor).open(io.BytesIO(data)) as stream:
        return _read_all(stream, name)


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    import lzma
    import zlib

    try:
        yield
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
    return joined(iter(lambda: stream.read(_CHUNK_BYTES), b""), name)


def joined(chunks: Iterable[bytes], name: str) -> bytes:
    """Join the chunks of a file that has to be held whole."""
    kept = []
    size = 0
    for chunk in chunks:
        kept.append(chunk)
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise InputError(f"the file holds more than {MAX_FILE_BYTES >> 20} MiB", file=name)
    return b"".join(kept)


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

    If `replacing` is given, the write is refused unless the file still holds those bytes.
    """
    with writing_atomically(path, replacing) as file:
        file.write(data)


@contextmanager
def writing_atomically(path: PathLike, replacing: bytes | None = None) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` only if the block ends without an error."""
    check_writable(path)
    try:
        target = Path(os.path.realpath(path))
        with open(path, "wb") if _is_device(Path(path)) else _replacing(target, replacing) as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", file=os.fspath(path)) from None


@contextmanager
def writing_stream(path: PathLike) -> Iterator[IO[bytes]]:
    """Write atomically, compressed as the extension says; or to standard output for `-`."""
    if path == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    suffix = Path(path).suffix.lower()
    with ExitStack() as stack:
        file = stack.enter_context(writing_atomically(path))
        if suffix in _COMPRESSED_SUFFIXES:
            module = import_module(_COMPRESSED_SUFFIXES[suffix])
            options: dict[str, Any] = {"format": module.FORMAT_ALONE} if suffix == ".lzma" else {}
            # Given the file itself, gzip would store its temporary name.
            sink = SimpleNamespace(write=file.write, flush=file.flush)
            file = stack.enter_context(module.open(sink, "wb", **options))
        yield file


def write_text(path: PathLike, text: str) -> None:
    """Write text atomically as UTF-8, compressed as the extension of `path` says."""
    write_atomically(path, compress_for(path, text.encode(errors="backslashreplace")))


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


@contextmanager
def _replacing(target: Path, replacing: bytes | None) -> Iterator[IO[bytes]]:
    # The name is cut so that the additions cannot make it too long for the file system.
    temporary = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        with _new_file(temporary, like=target) as file:
            yield file
        with _locked(target.parent):
            if replacing is not None and read_bytes(target) != replacing:
                message = "the file has changed since it was read, so it was left alone"
                raise InputError(message, file=str(target), hint="run the command again")
            os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _new_file(path: Path, like: Path) -> Iterator[IO[bytes]]:
    """Write a new file with the owner and the mode of `like`, if that exists.

    Where the system allows, the file has no name until it is whole, so that even a kill leaves
    nothing behind.
    """

    @contextmanager
    def filling(file: IO[bytes]) -> Iterator[None]:
        with suppress(FileNotFoundError):
            old = like.stat()
            with suppress(OSError):  # Only root may give a file away.
                os.fchown(file.fileno(), old.st_uid, old.st_gid)
            os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
        yield
        file.flush()
        os.fsync(file.fileno())

    try:
        descriptor = os.open(path.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
    except (OSError, AttributeError):
        with open(path, "xb") as file, filling(file):
            yield file
        return
    with open(descriptor, "w+b") as nameless:
        with filling(nameless):
            yield nameless
        with suppress(OSError), _opened(Path("/proc/self/fd")) as own:
            os.link(str(descriptor), path, src_dir_fd=own)
            return
        nameless.seek(0)
        with open(path, "xb") as file, filling(file):
            file.writelines(iter(lambda: nameless.read(_CHUNK_BYTES), b""))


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
