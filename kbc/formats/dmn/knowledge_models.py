"""The business knowledge models of a DMN file, which are functions that decisions can invoke.

`logic` follows an invocation by going through the function's body again with the caller's
variables, much as a compiler inlines a call. This module says which functions are worth following,
stops recursion, bounds the growth from repeated calls, and tells which functions must still be
checked on their own.
"""

from collections.abc import Iterable

from kbc.formats.dmn.decisions import names_of
from kbc.formats.dmn.schema import LOGIC, children, descendants, name_of
from kbc.formats.xml_tree import Element
from kbc.language.source import Source
from kbc.limits import MAX_DMN_INVOKED


class KnowledgeModels:
    """The knowledge models by name, with a record of the calls that have been followed."""

    def __init__(self, root: Element, source: Source) -> None:
        self._source = source
        self._all = children(root, "businessKnowledgeModel")
        self.by_name = {name: each for each in self._all for name in names_of(each)}
        # An element is not hashable, so these three hold the `id` of a model.
        self._running: set[int] = set()  # being followed at this moment
        self._sizes: dict[int, int] = {}  # the number of elements, for each that was followed
        self._called_from_free_logic: set[int] = set()
        self._repeated_size = 0

    def body_to_follow(self, model: Element) -> Element | None:
        """Return a model's function, unless the call is recursive or would tell kbc nothing."""
        function = model.child("encapsulatedLogic")
        if function is None or id(model) in self._running or not _ends_in_a_table(function):
            return None
        return function

    def enter(self, model: Element, function: Element, call: Element) -> None:
        """Note that a call is being followed. All but a model's first count against the limit."""
        if id(model) not in self._sizes:
            self._sizes[id(model)] = len(descendants(function))
        else:
            self._repeated_size += self._sizes[id(model)]
        if self._repeated_size > MAX_DMN_INVOKED:
            message = f"repeated invocations add more than {MAX_DMN_INVOKED:,} elements"
            raise self._source.error(call.start, message, "split the model")
        self._running.add(id(model))

    def leave(self, model: Element) -> None:
        self._running.remove(id(model))

    def note_free_calls(self, names: Iterable[str]) -> None:
        """Note that logic which kbc does not follow may call these models."""
        self._called_from_free_logic.update(id(self.by_name[name]) for name in names)

    def with_unseen_arguments(self) -> list[Element]:
        """Return the models that were never followed, or that free logic may also call."""
        return [
            model
            for model in self._all
            if id(model) not in self._sizes or id(model) in self._called_from_free_logic
        ]


def parameters_of(model: Element) -> dict[str, Element]:
    function = model.child("encapsulatedLogic")
    return {name_of(p): p for p in (children(function, "formalParameter") if function else ())}


def _ends_in_a_table(function: Element) -> bool:
    """Tell whether a function's result may come from a table, and so is worth following."""
    logic = function.child(*LOGIC)
    while logic and logic.tag == "context" and logic.children:
        *others, last = logic.children
        if name_of(last.child("variable")):
            return True
        logic = last.child(*LOGIC)
        returned = " ".join(logic.children[0].text.split()) if logic and logic.children else None
        for entry in others:
            if name_of(entry.child("variable")) == returned:
                logic = entry.child(*LOGIC)
    return logic is not None and logic.tag in ("decisionTable", "invocation")
