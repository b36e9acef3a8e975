"""`include`: reading the files that a .kb file names, and keeping their paths right."""

import os
from dataclasses import replace

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.files import PathLike, read_bytes
from kbc.formats.text import decode
from kbc.language import rewriting
from kbc.language.parser import parse_statements
from kbc.language.printer import quoted
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration, Located


def _identity(name: str) -> str:
    try:
        return os.path.realpath(name)
    except ValueError:  # no file can have this name, but a text can
        return name


def _resolved(source: Source, path: str) -> str:
    return os.path.normpath(os.path.join(os.path.dirname(source.name), path.replace("\\", "/")))


def parse_with_includes(top: Source, budget: Budget) -> tuple[Source, list[Located]]:
    """A file is included once, where it is first named. The source comes back with their texts, so
    that it can be read again without them."""
    texts, statements = dict(top.includes), list[Located]()
    seen = {_identity(top.name)}
    path = [(top, iter(parse_statements(top, budget)))]
    while path:
        source, rest = path[-1]
        for statement in rest:
            if not (isinstance(statement, Declaration) and statement.word == "include"):
                statements.append((source, statement))
                continue
            (target,) = statement.names
            assert isinstance(target, Atom)
            name = _resolved(source, target.name)
            identity = _identity(name)
            if any(identity == _identity(open_source.name) for open_source, _ in path):
                raise source.error(target.offset, f"{name} includes itself", "break the cycle")
            if identity not in seen:
                seen.add(identity)
                if name not in texts:
                    texts[name] = _read(name, source, target.offset)
                inner = Source(name, texts[name], warns=top.warns)
                path.append((inner, iter(parse_statements(inner, budget))))
                break
        else:
            path.pop()
    return replace(top, includes=texts) if texts else top, statements


def _read(name: str, source: Source, offset: int) -> str:
    try:
        data = read_bytes(os.path.join(os.curdir, name))
    except InputError as error:
        hint = "the path is relative to the file that includes it"
        raise source.error(offset, f"{name}: {error.message}", hint) from None
    return decode(data, name).text


def moved_to(source: Source, path: PathLike) -> Source:
    """The text for another folder, with its includes still naming the same files."""
    folder = os.path.dirname(os.path.abspath(path))
    if not source.includes or folder == os.path.dirname(os.path.abspath(source.name)):
        return source
    edits = [
        edit._replace(text=quoted(os.path.relpath(_resolved(source, name), folder)))
        for name, edit, _ in rewriting.include_edits(source)
        if not os.path.isabs(name)
    ]
    return replace(source, text=rewriting.apply(source.text, edits))


def inlined(top: Source) -> Source:
    """One text, with each included file in place of the first statement that names it."""
    seen, pieces = set(), []
    pending: list[str | Source] = [top]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif (identity := _identity(item.name)) not in seen:
            seen.add(identity)
            parts: list[str | Source] = []
            done = 0
            for path, _, statement in rewriting.include_edits(item):
                name = _resolved(item, path)
                parts += [
                    item.text[done : statement.start],
                    Source(name, top.includes.get(name, "")),
                    "\n",
                ]
                done = statement.end
            pending += reversed([*parts, item.text[done:]])
    return replace(top, text="".join(pieces), includes={})
