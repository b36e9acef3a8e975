"""Matches the column headings of records to the variables and atoms of a base.

A heading need not spell its name exactly. A column that names nothing is carried along to the
output, with a warning that suggests a near name. In a *keyed* block, such as JSON, each record has
its own keys, so several spellings of one name are merged into one column.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

from kbc.applying.schema import Schema
from kbc.errors import InputError, InputWarning
from kbc.formats.records.blocks import RecordBlock
from kbc.formats.records.mappings import MappingBlock
from kbc.language.sheets.headers import name_in

_COLUMNS_NAMED, _NAMES_OFFERED = 8, 5


class HeaderReader:
    """Names each column. Those without a name go in `unused`, with a warning unless `quiet`."""

    def __init__(self, schema: Schema, quiet: bool) -> None:
        self._schema, self.is_quiet = schema, quiet
        self.unused: dict[str, None] = {}
        self._partner: HeaderReader | None = None
        self._last: tuple[list[str], list[str | None]] | None = None

    def warn_for(self, other: "HeaderReader") -> None:
        """Warn on behalf of another base's reader too, about the columns that neither uses."""
        self._partner, other.is_quiet = other, True

    def columns(self, block: RecordBlock) -> Iterator[tuple[str, tuple[RecordBlock, int]]]:
        """Yield each name that the records give, with the block and the column to read for it."""
        header = list(block.header)
        if not (self._last and self._last[0] == header):
            self._last = header, self.names_in(header, block.is_keyed)
            self._warn(*self._last)
        places = defaultdict[str, list[int]](list)
        for place, name in enumerate(self._last[1]):
            if name:
                places[name].append(place)
        if block.size and header and block.first_row == 1 and not places:
            known = list(self._schema.names.sets) or self._schema.vocabulary.atoms
            raise InputError(
                "no column of the records names a variable or an atom",
                hint=f"the base has {', '.join(known[:_NAMES_OFFERED])}",
            )
        for name, own in places.items():
            yield name, (block, own[0]) if len(own) == 1 else (_merged(block, name, own), 0)

    def names_in(self, header: Sequence[str], is_keyed: bool) -> list[str | None]:
        """Return the name for each column, or None if it is only carried along."""
        vocabulary, found = self._schema.vocabulary, list[str | None]()
        for text in header:
            name = name_in(self._schema.names.all, text.strip())
            is_a_name = name and (name in vocabulary or vocabulary.is_a_variable(name))
            # A column with exactly this name wins over one that only resembles it.
            if not is_a_name or (name != text and name in header and not is_keyed):
                name = None
            elif name in found and not is_keyed:
                raise _twice(header[found.index(name)], text, name)
            found.append(name)
        return found

    def _warn(self, header: Sequence[str], named: Sequence[str | None]) -> None:
        def shown(text: str) -> str:
            near = self._schema.names.all.nearest(text)
            return f"'{text}'" if near is None or near in named else f"'{text}' (is that {near}?)"

        theirs = self._partner.names_in(header, True) if self._partner else named
        uses = zip(header, named, theirs, strict=True)
        new = dict.fromkeys(
            text for text, *names in uses if not (any(names) or text in self.unused)
        )
        self.unused |= new
        if new and any(named) and not self.is_quiet:
            # Likely misspellings come first, so that shortening the list does not hide them.
            texts = sorted(map(shown, new), key=lambda text: not text.endswith("?)"))
            more = f" and {len(new) - _COLUMNS_NAMED:,} more" if len(new) > _COLUMNS_NAMED else ""
            message = f"the rules have no use for {', '.join(texts[:_COLUMNS_NAMED])}{more}"
            warnings.warn(InputWarning(f"{message}, which the records carry along"), stacklevel=2)


def _merged(block: RecordBlock, name: str, places: Sequence[int]) -> RecordBlock:
    """Merge the columns whose keys spell one name in different ways into a block of one column."""
    records: list[dict[str, object]] = [{} for _ in range(block.size)]
    keys: dict[int, str] = {}
    for place in sorted(places, key=lambda place: block.header[place] != name):
        key, cells = block.header[place], block.distinct(place)
        for row, code in enumerate(cells.codes.tolist()):
            if cells.values[code] is None or keys.get(row) == name:
                continue
            if row in keys:
                raise _twice(keys[row], key, name)
            keys[row], records[row][name] = key, cells.values[code]
    return MappingBlock([{name: None} | each for each in records], block.first_row)


def _twice(first: str, second: str, name: str | None) -> InputError:
    return InputError(
        f"the columns '{first}' and '{second}' are both {name}", hint="keep one of them"
    )
