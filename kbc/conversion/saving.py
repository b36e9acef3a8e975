"""Saves a base as .kb text, as a feature model, or as a compiled .kbc file.

Every write is atomic, so a failure leaves the old file as it was. An edit in place passes the base
that it is `replacing`, and is refused if someone has changed the file since that base was read.
"""

import os

from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import RuleContext
from kbc.errors import InputError
from kbc.formats import container
from kbc.formats.files import compress_for, write_atomically
from kbc.formats.origins import relative_to
from kbc.formats.targets import check_compiled_target, check_kb_target, feature_writer
from kbc.formats.text import encode


def save_rules(
    context: RuleContext, path: str, replacing: RuleContext | None, budget: Budget
) -> None:
    """Write a feature model as one if the name asks for that, and anything else as .kb text."""
    writer = feature_writer(path) if context.document.format.is_feature_model else None
    if writer is None:
        save_kb(context, path, replacing, budget)
        return
    from kbc.conversion.features import feature_text

    source, is_own = context.document.source, writer in context.document.format.writers
    if replacing is not None and (context.is_rewritten or not is_own):
        message = "this is more than an edit of its constraints, so the file was left alone"
        raise InputError(message, file=path, hint="name another")
    if os.path.realpath(path) in map(source.places.get, source.includes):
        raise InputError("the model imports this file", file=path, hint="name another")
    # In its own file it keeps its imports. Elsewhere they are written out.
    if is_own and (replacing is not None or not source.includes):
        data = encode(source)
    else:
        data = feature_text(context.rules(budget), writer, budget).encode()
    expected = None if replacing is None else encode(replacing.document.source)
    write_atomically(path, compress_for(path, data), expected)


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
