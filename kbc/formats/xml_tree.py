"""XML with the place of each element, and no entities or external references."""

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


def parse_xml(source: Source) -> Element:
    """Parse a document, and return its root element."""
    parser = expat.ParserCreate("utf-8")  # The text has been decoded, whatever it declares.
    parser.buffer_text = True
    path = [Element("", {}, 0)]
    texts = [list[str]()]

    def here() -> int:
        return source.start_of(parser.CurrentLineNumber) + parser.CurrentColumnNumber

    def start(tag: str, attributes: dict[str, str]) -> None:
        if any(LINE_END.search(attributes.get(key, "")) for key in ("id", "name")):
            raise source.error(here(), "this name holds a line break", "rename it")
        source.check_nesting(len(path), here())
        attributes = {key: plain_name(value) for key, value in attributes.items()}
        path[-1].children.append(Element(tag, attributes, here()))
        path.append(path[-1].children[-1])
        texts.append([])

    def end(tag: str) -> None:
        element = path.pop()
        place = here()
        closes = source.text.startswith(f"</{tag}", place)
        element.end = source.text.find(">", place) + 1 if closes else place
        element.text = plain_name("".join(texts.pop()))

    def refuse(*_: object) -> None:
        raise source.error(here(), "a DOCTYPE is not allowed", "remove it")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.StartDoctypeDeclHandler = refuse
    # Spaces in place of the declaration keep the places right, and let blank lines precede it.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda m: re.sub(r"\S", " ", m[0]), source.plain)
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        line = min(error.lineno, source.line_of(len(text)))
        offset = min(source.start_of(line) + error.offset, len(text))
        raise source.error(offset, f"this is not XML: {expat.ErrorString(error.code)}") from None
    return path[0].children[0]
