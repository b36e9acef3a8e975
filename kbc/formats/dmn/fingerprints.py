"""Makes fingerprints: texts that stand for logic which kbc does not follow.

A free variable looks the same whatever computes it, so `diff` compares fingerprints to tell that
its logic has changed. A fingerprint leaves out layout, labels and identifiers, and includes a
digest of the knowledge models and local names that the logic uses.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256

from kbc.budget import Budget
from kbc.formats.dmn.schema import name_of
from kbc.formats.dmn.written_tables import TableReader
from kbc.formats.xml_tree import Element

_WORD = re.compile(r"\w+")
_MEANINGFUL_ATTRIBUTES = ("name", "hitPolicy", "aggregation", "iteratorVariable", "kind")


class Mentions:
    """Finds which of some names occur in a text. Names may hold spaces and signs."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._by_first_word: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        first = _WORD.search(name)
        self._by_first_word[first[0] if first else ""].append(name)

    def within(self, text: str) -> Iterator[str]:
        for word in dict.fromkeys(["", *_WORD.findall(text)]):
            yield from (name for name in self._by_first_word.get(word, ()) if name and name in text)


class Fingerprints:
    def __init__(self, models: Mapping[str, Element], reader: TableReader, budget: Budget) -> None:
        self._models, self._reader, self._budget = models, reader, budget
        self._mentions = Mentions(models)
        self._texts: dict[int, str] = {}
        self._facts: dict[str, tuple[str, list[str]]] = {}  # a model's digest, and what it calls

    def text(self, element: Element) -> str:
        """Write some logic on one line, without its layout, its labels and its identifiers."""
        if id(element) not in self._texts:
            words = []
            pending: list[Element | None] = [element]
            while pending:
                each = pending.pop()
                if each is None:
                    words.append(")")
                elif each.child("text"):
                    words.append(self._reader.text(each) + ("" if each is element else ";"))
                else:
                    words += [
                        each.tag + "(",
                        *filter(None, (name_of(each, a) for a in _MEANINGFUL_ATTRIBUTES)),
                    ]
                    pending += [None, *reversed(each.children)]
            self._texts[id(element)] = " ".join(words)
        return self._texts[id(element)]

    def called(self, text: str) -> dict[str, str]:
        """Map each knowledge model that a text may call, even through others, to a digest of it."""
        found = {}
        pending = list(self._mentions.within(text))
        for name in self._budget.watching(pending):
            if name not in found:
                if name not in self._facts:
                    own = self.text(self._models[name].child("encapsulatedLogic") or _NOTHING)
                    self._facts[name] = digest(own), list(self._mentions.within(own))
                found[name], further = self._facts[name]
                pending += further
        return found


_NOTHING = Element("", {}, 0)


def digest(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:16]


def with_parts(text: str, parts: Mapping[str, str]) -> str:
    """Append a digest of what a text depends on. In full, that could be longer than the file."""
    return f"{text} [using {digest(repr(sorted(parts.items())))}]" if parts else text
