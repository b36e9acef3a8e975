"""Checks a natural deduction in Fitch's style.

`assume` opens a *box*, a subproof whose steps are indented. Once the box is closed, its steps are
out of scope, and it can be cited only as a whole, by its first and last steps.
"""

from collections import Counter

from kbc.logic.formulas import Kind
from kbc.proofs.checkers.common import Reading, check_sum_rule, require
from kbc.proofs.steps import Step

# How many plain steps a rule cites before its boxes.
_BEFORE_BOXES = {"implies-intro": 0, "not-intro": 0, "raa": 0, "or-elim": 1}


def check(reading: Reading) -> None:
    """Raise Flaw unless every step follows from steps in its scope and the last is the goal."""
    scopes: list[list[int]] = [[]]  # the steps and the closed boxes of each open box
    visible: dict[int, int | None] = {}  # a step, or the first of a closed box with its last
    for step in reading:
        outer = step.depth - 1 if step.reason == "assume" else step.depth
        require(0 <= outer < len(scopes), "it is indented wrongly")
        require(len(scopes) - outer <= 2, "it leaves two boxes at once")
        if len(scopes) - outer == 2:
            inner = scopes.pop()
            first = inner[0]
            for number in inner:
                del visible[number]
            scopes[-1].append(first)
            visible[first] = reading.at - 1
        if step.reason == "assume":
            scopes.append([])
        plain = _BEFORE_BOXES.get(step.reason, len(step.cites))
        firsts, lasts = step.cites[plain::2], step.cites[plain + 1 :: 2]
        require(all(visible.get(c, 0) is None for c in step.cites[:plain]), "it cites into a box")
        require(tuple(map(visible.get, firsts)) == lasts, "it does not cite a whole closed box")
        require(_is_justified(reading, step), "it does not follow")
        scopes[-1].append(reading.at)
        visible[reading.at] = None
    require(step.depth == 0 and step.claim == reading.goal, "the proof does not end in the goal")


def _is_justified(reading: Reading, step: Step) -> bool:
    claim = step.claim
    cited = reading.cited(step)
    false = reading.formulas.false

    def operands(formula: int, kind: Kind) -> list[int]:
        return list(reading.node(formula, kind).operands)

    def directions(formula: int) -> list[int]:
        sides = operands(formula, Kind.IFF)
        return [reading.formulas.make(Kind.IMPLIES, pair) for pair in (sides, sides[::-1])]

    match step.reason, cited:
        case "assume", []:
            return True
        case "copy", [same]:
            return claim == same
        case "and-intro", _:
            return cited == operands(claim, Kind.AND)
        case "and-elim", [whole]:
            return claim in operands(whole, Kind.AND)
        case "or-intro", [part]:
            return part in operands(claim, Kind.OR)
        case "or-elim", [whole, *boxes]:
            is_covered = Counter(boxes[::2]) == Counter(operands(whole, Kind.OR))
            return is_covered and set(boxes[1::2]) == {claim}
        case "syllogism", [whole, *denied]:
            return Counter([claim, *(-f for f in denied)]) == Counter(operands(whole, Kind.OR))
        case "implies-intro", [_, _]:
            return cited == operands(claim, Kind.IMPLIES)
        case "modus-ponens", [whole, premise]:
            return [premise, claim] == operands(whole, Kind.IMPLIES)
        case "modus-tollens", [whole, denied]:
            return [-claim, -denied] == operands(whole, Kind.IMPLIES)
        case "iff-intro", _:
            return cited == directions(claim)
        case "iff-elim", [whole]:
            return claim in directions(whole)
        case "not-intro" | "raa", [assumed, reached]:
            return (claim, reached, assumed < 0) == (-assumed, false, step.reason == "raa")
        case "not-elim", [one, other]:
            return claim == false and one == -other
        case "false-elim", [absurdity]:
            return absurdity == false
        case "sum", _:
            check_sum_rule(reading, step)
            return True
    return not cited and step.reason != "denial" and claim == reading.premise(step)
