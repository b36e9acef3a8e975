"""Parses XML into a tree in which each element knows its offsets in the source.

ElementTree drops the offsets, which kbc needs for its errors and for a rule's text. A DOCTYPE is
refused, so a file can neither define entities nor refer to other files.
"""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from kbc.language.pasted import plain_name
from kbc.language.source import LINE_END, Source


@dataclass(slots=True)
class Element:
    """An XML element, which spans the offsets from `start` to `end` of its source."""

    tag: str
    attributes: dict[str, str]
    start: int
    end: int = 0
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def child(self, *tags: str) -> "Element | None":
        """Return the first child that has one of these tags, or None."""
        return next((child for child in self.children if child.tag in tags), None)


def parse_xml(source: Source, names_may_break: bool = False) -> Element:
    """Parse a document, and return its root element.

    A line break in a name is refused, unless `names_may_break`: the caller then deals with it.
    """
    parser = expat.ParserCreate("utf-8")  # The text has been decoded, whatever it declares.
    parser.buffer_text = True
    path = [Element("", {}, 0)]
    texts: list[list[str]] = [[]]
    # Spaces in place of the declaration keep the places right, and let blank lines precede it.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda m: re.sub(r"\S", " ", m[0]), source.plain)
    # In such text a byte is a character, and no name needs normalizing or can hold a line break.
    is_simple = text.isascii() and "&#" not in text

    def here() -> int:
        if is_simple:
            return parser.CurrentByteIndex
        return source.start_of(parser.CurrentLineNumber) + parser.CurrentColumnNumber

    def start(tag: str, attributes: dict[str, str]) -> None:
        if not is_simple:
            keys = () if names_may_break else ("id", "name")
            if any(LINE_END.search(attributes.get(key, "")) for key in keys):
                raise source.error(here(), "this name holds a line break", "rename it")
            attributes = {key: plain_name(value) for key, value in attributes.items()}
        element = Element(tag, attributes, here())
        source.check_nesting(len(path), element.start)
        path[-1].children.append(element)
        path.append(element)
        texts.append([])

    def end(tag: str) -> None:
        element, own, place = path.pop(), texts.pop(), here()
        # For `<a/>` the parser is already past the element, perhaps at its parent's end tag. The
        # first release took that tag into the span, and the files that it compiled keep that span.
        closes = own or element.children or not text.startswith("/>", place - 2)
        closes = closes or (source.is_lenient and text.startswith(f"</{tag}", place))
        element.end = text.find(">", place) + 1 if closes else place
        element.text = "".join(own) if is_simple else plain_name("".join(own))

    def refuse(*_: object) -> None:
        raise source.error(here(), "a DOCTYPE is not allowed", "remove it")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        line = min(error.lineno, source.line_of(len(text)))
        offset = min(source.start_of(line) + error.offset, len(text))
        raise source.error(offset, f"this is not XML: {expat.ErrorString(error.code)}") from None
    return path[0].children[0]
