"""Reads the edited text of a base from the very bytes that saving it would write.

The text is encoded and decoded first. So the base that is checked and returned is the one that a
later load will give, and text that the file's encoding cannot hold is refused.
"""

from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.theory import Theory
from kbc.errors import InputError
from kbc.formats.document import Document, collector_paused
from kbc.formats.kb.reader import read_around_last_rule
from kbc.formats.text import decode, encode
from kbc.language.numbers import Wishes
from kbc.language.source import Source


def reread(source: Source, budget: Budget) -> RuleContext:
    return RuleContext(Document(_as_saved(source))).rules(budget)


def reread_excerpt(source: Source, budget: Budget) -> Theory:
    """Read only the rules that can bear on the last one. The rest are trusted to be consistent."""
    with collector_paused():
        return read_around_last_rule(_as_saved(source), budget)


def _as_saved(source: Source) -> Source:
    text = decode(encode(source), source.name).text
    if text != source.text.removeprefix("\ufeff"):
        raise InputError("this text would not read back the same", hint="save the file as UTF-8")
    # The text is no longer that of its file, but the included ones still are.
    places = {name: place for name, place in source.places.items() if name != source.name}
    return replace(source, text=text, warns=False, places=places, wishes=Wishes())
