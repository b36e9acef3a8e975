"""Reads a configuration that FeatureIDE has saved, as one record.

The XML form says of each feature whether it is selected, unselected or undefined. The plain form
lists the selected features, so all others are unselected, except for the abstract ones.
"""

from collections.abc import Container

from kbc.formats.records.blocks import RecordBlock
from kbc.formats.records.mappings import MappingBlock
from kbc.formats.xml_tree import parse_xml
from kbc.language.pasted import plain_name
from kbc.language.sheets.names import Names
from kbc.language.source import Source, split_lines

_STATES = {"selected": True, "unselected": False, "undefined": None}


def configuration_block(source: Source, names: Names, abstract: Container[str]) -> RecordBlock:
    is_xml = source.plain.lstrip().startswith("<")
    return MappingBlock([_from_xml(source) if is_xml else _from_list(source, names, abstract)], 1)


def _from_list(source: Source, names: Names, abstract: Container[str]) -> dict[str, bool | None]:
    """Read the selected features. A list may leave out abstract ones, which then stay open."""
    record: dict[str, bool | None] = {name: False for name in names.atoms if name not in abstract}
    for line in map(str.strip, split_lines(source.plain)):
        if line and not line.startswith("#"):
            name = plain_name(line[1:-1] if line[0] == line[-1] == '"' and line[1:] else line)
            record[names.all.find(name) or name] = True
    return record


def _from_xml(source: Source) -> dict[str, bool | None]:
    root = parse_xml(source)
    if root.tag not in ("configuration", "extendedConfiguration"):
        hint = "FeatureIDE saves one as <configuration>"
        raise source.error(root.start, f"<{root.tag}> is not a configuration", hint)
    record: dict[str, bool | None] = {}
    for feature in root.children:
        name = feature.attributes.get("name")
        if feature.tag != "feature" or not name:
            raise source.error(feature.start, "expected a <feature> with a name")
        words = [feature.attributes.get(key, "undefined") for key in ("manual", "automatic")]
        if (word := next((word for word in words if word not in _STATES), None)) is not None:
            message = f"'{word}' is not selected, unselected or undefined"
            raise source.error(feature.start, message)
        states = {record.get(name), *map(_STATES.get, words)} - {None}
        if len(states) > 1:
            raise source.error(feature.start, f"{name} is both selected and unselected")
        record[name] = next(iter(states), None)
    return record
