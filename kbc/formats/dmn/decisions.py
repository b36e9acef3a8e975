"""The decisions and inputs of a DMN file, and which of them a name refers to.

Tools differ in how one decision refers to another: by its name, by its variable's name, by its
`id`, or by the name of an output column. Several decisions may answer to one name, so the meaning
depends on the decision that uses it, and on what that decision requires.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from kbc.budget import Budget
from kbc.formats.dmn.notes import Notes
from kbc.formats.dmn.schema import LOGIC, children, name_of
from kbc.formats.xml_tree import Element


@dataclass(eq=False)
class Decision:
    name: str
    element: Element
    required: list["Decision"] = field(default_factory=list)
    inputs: set[str] = field(default_factory=set)  # the required inputs that have a <variable>


# A decision, and the name of one output column of its table if only that column is meant.
Meaning = tuple[Decision, str | None]


def names_of(element: Element) -> list[str]:
    """Return an element's own name and that of its variable. In Signavio's files they differ."""
    names = name_of(element), name_of(element.child("variable"))
    return [name for name in dict.fromkeys(names) if name]


def title_of(element: Element) -> str:
    return (*names_of(element), name_of(element, "id") or element.tag)[0]


class Decisions:
    def __init__(self, root: Element, notes: Notes, budget: Budget) -> None:
        self._budget = budget
        self.all = [Decision(title_of(each), each) for each in children(root, "decision")]
        self.inputs = {n: each for each in children(root, "inputData") for n in names_of(each)}
        self._by_name: dict[str, list[Decision]] = defaultdict(list)
        # Camunda and Flowable also know a required decision by its id, and by its outputs' names.
        self._meanings: dict[str, dict[Decision, str | None]] = defaultdict(dict)
        for decision in self.all:
            logic = decision.element.child(*LOGIC)
            for output in children(logic, "output") if logic else ():
                self._meanings[name_of(output)][decision] = name_of(output)
            self._meanings[name_of(decision.element, "id")].setdefault(decision, None)
            for name in names_of(decision.element):
                self._by_name[name].append(decision)
                self._meanings[name].setdefault(decision, None)
        self._meanings.pop("", None)
        self._link(root, notes)

    @property
    def names(self) -> list[str]:
        return list(self._meanings)

    def meanings(self, name: str, user: Decision) -> list[Meaning]:
        """Return the decisions that a name may mean inside `user`. If none, it names an input."""
        known = self._meanings.get(name)
        if not known:
            return []
        named = [each for each in self._by_name.get(name, ()) if each is not user]
        if required := [each for each in named if each in user.required]:
            # For a table of one output, that and the decision are the same.
            return [(each, None) for each in required]
        if name in user.inputs:
            return []
        level, seen = user.required, set(user.required)
        while level:  # Search breadth first, since the nearest decision was the last to set it.
            self._budget.check()
            if found := [(each, known[each]) for each in level if each in known]:
                return found
            further = (each for decision in level for each in decision.required)
            level = [each for each in dict.fromkeys(further) if each not in seen]
            seen.update(level)
        return [] if name in self.inputs else [(each, None) for each in named]

    def _link(self, root: Element, notes: Notes) -> None:
        """Fill in the decisions and inputs that each decision requires."""
        elements = {name_of(each, "id"): each for each in root.children}
        decisions = {id(each.element): each for each in self.all}
        for decision in self.all:
            requirements = children(decision.element, "informationRequirement")
            for link in (link for each in requirements for link in each.children):
                href = name_of(link, "href")
                namespace, _, key = href.rpartition("#")
                if namespace not in ("", name_of(root, "namespace")) and root.child("import"):
                    continue  # The import has its own warning.
                element = elements.get(key) if key else None
                if element is None:
                    notes.add(link.start, "these are required, but not in the file", href or '""')
                elif id(element) in decisions:
                    decision.required.append(decisions[id(element)])
                elif element.child("variable"):
                    decision.inputs.update(names_of(element))
            decision.required = list(dict.fromkeys(decision.required))
