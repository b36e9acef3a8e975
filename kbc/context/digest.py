"""A short hash that identifies one version of a base."""

import hashlib
import json

from kbc.context.context import Context


def digest_of(context: Context) -> str:
    """Hash all the text that the base was read from, and how it was read; but no file's name."""
    document, preference = context.document, context.preference
    source = document.source
    sheets = [sheet.text for file in source.sheets.values() for sheet in file.values()]
    how = document.format.name, document.options, preference and vars(preference)
    whole = json.dumps([source.text, *source.includes.values(), sheets, how], sort_keys=True)
    return hashlib.blake2b(whole.encode(), digest_size=8).hexdigest()
