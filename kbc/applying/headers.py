"""Which variable or atom each column of the records names."""

import warnings
from collections.abc import Sequence

from kbc.applying.schema import Schema
from kbc.errors import InputError, InputWarning
from kbc.formats.records.blocks import Block
from kbc.language.sheets.headers import name_in

_COLUMNS_NAMED, _NAMES_OFFERED = 8, 5


class HeaderReader:
    """Notes the columns that name nothing as `unused`, and warns of them unless it is `quiet`."""

    def __init__(self, schema: Schema, quiet: bool) -> None:
        self._schema, self._is_quiet = schema, quiet
        self.unused: dict[str, None] = {}
        self._last: tuple[list[str], list[str | None]] | None = None

    def names_in(self, block: Block) -> list[str | None]:
        """Return the name for each column, or None if it is only carried along."""
        header = list(block.header)
        if not (self._last and self._last[0] == header):
            self._last = header, self._names(header)
            self._warn(*self._last)
        named, schema = self._last[1], self._schema
        if block.size and header and block.first_row == 1 and not any(named):
            known = list(schema.names.sets) or schema.vocabulary.atoms
            raise InputError(
                "no column of the records names a variable or an atom",
                hint=f"the base has {', '.join(known[:_NAMES_OFFERED])}",
            )
        return named

    def _names(self, header: Sequence[str]) -> list[str | None]:
        vocabulary, found = self._schema.vocabulary, list[str | None]()
        for text in header:
            name = name_in(self._schema.names.all, text.strip())
            is_a_name = name and (name in vocabulary or vocabulary.is_a_variable(name))
            # A column that has the very name goes before one that only resembles it.
            if not is_a_name or (name != text and name in header):
                name = None
            elif name in found:
                message = f"the columns '{header[found.index(name)]}' and '{text}' are both {name}"
                raise InputError(message, hint="keep one of them")
            found.append(name)
        return found

    def _warn(self, header: Sequence[str], named: Sequence[str | None]) -> None:
        def shown(text: str) -> str:
            near = self._schema.names.all.nearest(text)
            return f"'{text}'" if near is None or near in named else f"'{text}' (is that {near}?)"

        pairs = zip(header, named, strict=True)
        new = dict.fromkeys(text for text, name in pairs if not (name or text in self.unused))
        self.unused |= new
        if new and any(named) and not self._is_quiet:
            # Those that may be slips come first, so that they are never among the rest.
            texts = sorted(map(shown, new), key=lambda text: not text.endswith("?)"))
            more = f" and {len(new) - _COLUMNS_NAMED:,} more" if len(new) > _COLUMNS_NAMED else ""
            message = f"the rules have no use for {', '.join(texts[:_COLUMNS_NAMED])}{more}"
            warnings.warn(InputWarning(f"{message}, which the records carry along"), stacklevel=2)
