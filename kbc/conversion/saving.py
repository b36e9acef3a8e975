"""Saving a base as .kb text or as a .kbc file, all or nothing."""

import os

from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import RuleContext
from kbc.errors import InputError
from kbc.formats import container
from kbc.formats.files import compress_for, write_atomically
from kbc.formats.origins import relative_to
from kbc.formats.targets import check_compiled_target, check_kb_target
from kbc.formats.text import encode


def save_kb(context: RuleContext, path: str, replacing: RuleContext | None, budget: Budget) -> None:
    """Write the rules. With `replacing`, refuse if the file no longer holds that base."""
    from kbc.formats.relocating import saved_at

    check_kb_target(path)
    place, expected = os.path.realpath(path), None
    if replacing is not None:
        if not (replacing.document.format.is_kb or place in replacing.on_disk):
            raise InputError("only .kb text is rewritten in place", file=path, hint="name another")
        expected = encode(replacing.on_disk.get(place, replacing.document.source))
    source = saved_at(context.kb_source(budget), path)
    write_atomically(path, compress_for(path, encode(source)), expected)
    context.on_disk[place] = source


def save_compiled(context: CompiledContext, path: str) -> None:
    check_compiled_target(path)
    origins = relative_to(context.contents.origins or {}, path)
    write_atomically(path, container.pack(context.contents, origins))
