"""Writes a proof as text, in the format of docs/reference/proofs.md.

Each step is one numbered line with its reason. A long subformula is written once, in a `let` line,
and is then referred to by name.
"""

import json
from collections.abc import Iterator, Sequence

from kbc.encoding.xag import bottom_up
from kbc.language.printer import name_text
from kbc.logic.formulas import Formulas, Kind
from kbc.proofs.steps import Step

VERSION = 1
# A longer subformula gets a name. That costs the reader a look-up, but keeps lines short, and keeps
# shared subformulas from making the text exponential.
_LONGEST_INLINE = 70
# Reasons line up after the claims of at most this length, so one long claim does not pad them all.
_REASONS_AT = 48


def proof_lines(
    system: str, formulas: Formulas, names: Sequence[str], goal: int, steps: Sequence[Step]
) -> Iterator[str]:
    """Yield the lines of a proof file: its head, the named subformulas, the goal and the steps."""
    literals: set[int] = set()
    if system in ("resolution", "cardinality"):
        literals = {abs(x) for step in steps for x in formulas.node(step.claim).operands}
    speller = _Speller(formulas, names, literals)
    head = speller.line(goal)
    claims = ["| " * step.depth + speller.line(step.claim) for step in steps]
    width = max((len(claim) for claim in claims if len(claim) <= _REASONS_AT), default=0)
    yield f"kbc proof {VERSION} {system}"
    yield from speller.definitions
    yield f"goal {head}"
    digits = len(str(len(steps)))
    for number, (claim, step) in enumerate(zip(claims, steps, strict=True), 1):
        if step.name:
            detail = _spell(step.name, is_number=step.reason == "given")
        else:
            detail = ", ".join(map(str, step.cites))
        yield f"{number:{digits}}. {claim:{width}} ; {step.reason} {detail}".rstrip()


def _spell(name: str, is_number: bool = False) -> str:
    if is_number or (name_text(name) == name and name.isprintable()):
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())


class _Speller:
    """A printer of formulas that gives a subformula a name if it is long or among `named`."""

    def __init__(self, formulas: Formulas, names: Sequence[str], named: set[int]) -> None:
        self._formulas = formulas
        self._names = names
        self._named = named
        self._texts: dict[int, str] = {}
        self.definitions: list[str] = []

    def line(self, formula: int) -> str:
        """Spell a formula that stands alone, and so needs no outer brackets."""
        kind = self._formulas.kind(formula)
        is_open = kind and abs(formula) != self._formulas.true and (formula > 0 or kind is Kind.IFF)
        for operand in self._operands(formula) if is_open else [abs(formula)]:
            for each in bottom_up(operand, self._operands, self._texts):
                self._texts[each] = self._text(each)
        return self._body(formula) if is_open else self._operand(formula)

    def _operands(self, formula: int) -> list[int]:
        if self._formulas.is_literal(formula):
            return []
        return [abs(operand) for operand in self._formulas.node(formula).operands]

    def _text(self, formula: int) -> str:
        if self._formulas.is_literal(formula):
            return _spell(self._names[formula - 1])
        if formula == self._formulas.true:
            return "true"
        body = self._body(formula)
        if formula not in self._named and len(body) <= _LONGEST_INLINE:
            return f"({body})"
        self.definitions.append(f"let ${len(self.definitions) + 1} = {body}")
        return f"${len(self.definitions)}"

    def _operand(self, formula: int) -> str:
        if formula == self._formulas.false:
            return "false"
        text = self._texts[abs(formula)]
        return "!" + text if formula < 0 else text

    def _body(self, formula: int) -> str:
        kind, operands, weights, bound = self._formulas.node(formula)
        texts = list(map(self._operand, operands))
        if kind is not Kind.SUM:
            # The only negated formula that is spelled out is an equivalence, as an exclusive or.
            sign = kind.value if formula > 0 else "^"
            return f" {sign} ".join(texts) or "false"
        terms = (text if w == 1 else f"{w}*{text}" for w, text in zip(weights, texts, strict=True))
        return f"{' + '.join(terms) or 0} >= {bound}"
