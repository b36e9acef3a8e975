"""Parses UVL's constraints: Boolean formulas, and comparisons of attributes and typed features.

An attribute is worth its number if its feature is selected, and otherwise 0. A typed feature means
its value inside a comparison, and elsewhere means that it is selected. Arithmetic is multiplied out
into a polynomial with exact coefficients, and each comparison is then scaled to integers.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from kbc.errors import InputError
from kbc.formats.feature_model import Constraint, FeatureModel, FeatureNode
from kbc.formats.features.bounds import Comparisons
from kbc.formats.features.typed import EMPTY, TypedFeature, feature_named, written_name
from kbc.language.pasted import plain_name
from kbc.language.rewriting import Edit, apply
from kbc.language.source import Source
from kbc.language.syntax import Atom, Compound, Formula, Op, Token, joined, negation
from kbc.language.terms import call, chain, compare, number, weighted_sum
from kbc.limits import MAX_DIGITS

SUPPORTED = (
    "kbc reads linear comparisons of numeric attributes, their sums, and Integer or Real features"
)
CONNECTIVES = {"&": Op.AND, "|": Op.OR, "=>": Op.IMPLIES, "<=>": Op.IFF}
_RELATIONS = {"==": "=", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_NEGATIVE = "unary -"
_LEVELS = ([_NEGATIVE], "*/", "+-", _RELATIONS, "!", "&", "|", ["=>"], ["<=>"])
_RANKS = {sign: rank for rank, signs in enumerate(_LEVELS) for sign in signs}  # tightest first
_SUMS = "write sum(price), or sum(price, Feature) for a subtree"
_STRINGS = "a String feature can be == or != to a string, as in City == 'Ulm'"
_MIRRORED = {"<": ">", "<=": ">=", ">=": "<=", ">": "<"}
_MOST_PRODUCTS = 100_000
_LARGEST = 10**MAX_DIGITS

# Maps each product, as a set of names, to its coefficient. A feature's name counts as 1 if it is
# selected and otherwise 0, and a typed feature's variable as its value. The empty product is 1.
Polynomial = dict[frozenset[str], Fraction]


def dotted(tokens: list[Token]) -> tuple[list[str], list[Token]]:
    """Split off the names of a reference such as `sub."Big Screen".price`."""
    parts, end = _names_from(tokens, 0)
    return parts, tokens[end:]


def _names_from(tokens: list[Token], place: int) -> tuple[list[str], int]:
    parts: list[str] = []
    while place < len(tokens) and (not parts or tokens[place].text == "."):
        name = place + bool(parts)
        if name == len(tokens) or tokens[name].kind != "NAME":
            break
        parts.append(plain_name(tokens[name].text.strip('"')))
        place = name + 1
    return parts, place


def constraint_of(
    source: Source, tokens: list[Token], model: FeatureModel, prefix: str, comparisons: Comparisons
) -> Constraint:
    parser = _Parser(source, model, prefix, comparisons)
    span = source, tokens[0].start, tokens[-1].end
    found = Constraint(parser.parse(tokens), span, is_ground=not parser.has_numbers)
    is_portable = parser.has_numbers and not prefix and not parser.has_imports
    if is_portable:
        edits = [Edit(start - span[1], end - span[1], text) for start, end, text in parser.mended]
        found.uvl = apply(source.plain[span[1] : span[2]], edits)
    return found


class _Parser:
    """An operator-precedence parser, with stacks of operands and signs. All group to the left."""

    def __init__(
        self, source: Source, model: FeatureModel, prefix: str, comparisons: Comparisons
    ) -> None:
        self._source = source
        self._model, self._comparisons = model, comparisons
        self._features = model.features
        self._prefix = prefix
        self._operands: list[Formula | Polynomial | Token] = []  # A token is a string.
        self._signs: list[Token] = []
        self.has_numbers = self.has_imports = False
        # The edits that the constraint's text needs to be valid in a model that kbc writes.
        self.mended: list[Edit] = []

    def parse(self, tokens: list[Token]) -> Formula:
        signs, place, wants_operand = self._signs, 0, True
        while place < len(tokens):
            token = tokens[place]
            text = token.text
            if wants_operand and token.kind == "NAME":
                place, wants_operand = self._operand(tokens, place), False
                continue
            if wants_operand and token.kind == "STRING":
                self._operands.append(token)
                wants_operand = False
            elif wants_operand and text in ("!", "(", "-"):
                signs.append(token._replace(text=_NEGATIVE) if text == "-" else token)
            elif not wants_operand and text == ")":
                self._settle("<=>")
                if not signs:
                    raise self._error(token, "no bracket is open", None)
                signs.pop()
            elif not wants_operand and token.kind == "SIGN" and text in _RANKS and text != "!":
                self._settle(text)
                signs.append(token)
                wants_operand = True
            else:
                hint = "the operators are ! & | => <=>, and == != < <= > >= + - * /"
                raise self._error(token, f"unexpected '{text}'", hint)
            place += 1
        if wants_operand:
            raise self._error(tokens[-1], "something is missing after this", None)
        self._settle("<=>")
        if signs:
            raise self._error(signs[-1], "this bracket is never closed", None)
        return self._formula(tokens[0])

    def _error(self, token: Token, message: str, hint: str | None = SUPPORTED) -> InputError:
        return self._source.error(token.start, message, hint)

    def _feature(self, parts: list[str]) -> FeatureNode | None:
        return feature_named(self._model, self._prefix + ".".join(parts))

    def _typed(self, operand: object) -> TypedFeature | None:
        feature = self._features.get(operand.name) if isinstance(operand, Atom) else None
        return feature if isinstance(feature, TypedFeature) else None

    def _valued(self, names: Iterable[str]) -> list[TypedFeature]:
        """Return the typed features whose variables are among the names of a product."""
        found = (feature_named(self._model, name) for name in names if name not in self._features)
        return [each for each in found if isinstance(each, TypedFeature)]

    def _operand(self, tokens: list[Token], start: int) -> int:
        """Push a feature, an attribute, a number or a sum, and return the place behind it."""
        token, (parts, end) = tokens[start], _names_from(tokens, start)
        if tokens[end : end + 1] and tokens[end].text == "(":
            return self._sum(tokens, start, end + 1)
        feature, text = self._feature(parts), ".".join(parts)
        holder = self._feature(parts[:-2]) if len(parts) > 2 and parts[-1] == "value" else None
        if holder and not (feature or self._feature(parts[:-1])):
            parts.pop()  # The attribute is like {unit 'EUR', value 100}.
            self.mended.append(Edit(tokens[end - 2].start, tokens[end - 1].end, ""))
        owner = self._feature(parts[:-1]) if len(parts) > 1 else None
        self.has_imports |= len(parts) > (1 if feature else 2)
        is_number = token.text[0] != '"' and re.fullmatch(r"[0-9]{1,50}(\.[0-9]{1,50})?", text)
        # A feature may be named like a number. The word then means the feature, unless an
        # arithmetic operator or a comparison stands beside it.
        beside = (
            each.text for each in (*tokens[max(0, start - 1) : start], *tokens[end : end + 1])
        )
        if is_number and (not feature or any(_RANKS.get(s, 99) <= _RANKS["=="] for s in beside)):
            self._operands.append({frozenset(): Fraction(text)})
        elif feature:
            self._operands.append(Atom(feature.name, token.start, quoted=True))
        elif owner and parts[-1] in owner.amounts:
            self._operands.append({frozenset([owner.name]): Fraction(owner.amounts[parts[-1]])})
        elif owner:
            message = f"'{written_name(owner)}' has no numeric attribute '{parts[-1]}'"
            raise self._error(token, message, "write any other attribute's value in its place")
        else:
            raise self._error(token, f"there is no feature '{text}'", None)
        return end

    def _sum(self, tokens: list[Token], start: int, place: int) -> int:
        """Push `sum(attribute)`, or `sum(attribute, feature)` over that feature's subtree."""
        token = tokens[start]
        if token.text != "sum":
            hint = _STRINGS if token.text == "len" else SUPPORTED
            raise self._error(token, f"{token.text}(...) is not supported", hint)
        attribute, end = _names_from(tokens, place)
        features = [f for f in self._features.values() if written_name(f).startswith(self._prefix)]
        if tokens[end : end + 1] and tokens[end].text == ",":
            comma, (top, end) = tokens[end], _names_from(tokens, end + 1)
            if self._is_swapped(token, attribute, top):
                attribute, top = top, attribute
                text, first, last = self._source.plain, tokens[place].start, tokens[end - 1].end
                swapped = f"{text[comma.end : last].strip()}, {text[first : comma.start].strip()}"
                self.mended.append(Edit(first, last, swapped))
            if self._feature(top) is None:
                raise self._error(token, f"there is no feature '{'.'.join(top)}'", _SUMS)
            self.has_imports |= len(top) > 1
            features = self._subtree(top)
        if len(attribute) != 1 or end == len(tokens) or tokens[end].text != ")":
            raise self._error(token, "this is no sum", _SUMS)
        (name,) = attribute
        amounts = {each.name: each.amounts[name] for each in features if name in each.amounts}
        if not amounts:
            raise self._error(token, f"no feature here has a numeric attribute '{name}'", None)
        self._operands.append({frozenset([each]): Fraction(a) for each, a in amounts.items()})
        return end + 1

    def _is_swapped(self, token: Token, first: list[str], second: list[str]) -> bool:
        """Say whether a sum has the feature first. UVL's own order wins if both have a meaning."""

        def has_meaning(attribute: list[str], top: list[str]) -> bool:
            return any(".".join(attribute) in each.amounts for each in self._subtree(top))

        if not has_meaning(first, second):
            return has_meaning(second, first) or bool(
                self._feature(first) and not self._feature(second)
            )
        return (
            first != second
            and has_meaning(second, first)
            and self._source.was_misread(token.start, "a sum has the attribute first", since=3)
        )

    def _subtree(self, top: list[str]) -> list[FeatureNode]:
        features = list(filter(None, [self._feature(top)]))
        for feature in features:
            features += [member for group in feature.groups for member in group.members]
        return features

    def _settle(self, loosest: str) -> None:
        """Apply the waiting operators that bind at least as tightly as `loosest`."""
        signs, push = self._signs, self._operands.append
        while signs and signs[-1].text != "(" and _RANKS[signs[-1].text] <= _RANKS[loosest]:
            sign = signs.pop()
            if sign.text == "!":
                push(negation(self._formula(sign)))
            elif sign.text in CONNECTIVES:
                last = self._formula(sign)
                push(Compound(CONNECTIVES[sign.text], (self._formula(sign), last)))
            elif sign.text in ("==", "!=") and any(map(self._is_text, self._operands[-2:])):
                push(self._of_strings(sign))
            else:
                right = self._number(sign)
                left = {} if sign.text == _NEGATIVE else self._number(sign)
                result = self._computed(left, sign, right)
                push(self._comparison(result, sign) if sign.text in _RELATIONS else result)

    def _formula(self, sign: Token) -> Formula:
        operand = self._operands.pop()
        if isinstance(operand, dict):
            raise self._error(sign, "a number stands where a formula is needed", "compare it")
        if isinstance(operand, Token):
            raise self._error(operand, "a string stands where a formula is needed", _STRINGS)
        return operand

    def _is_text(self, operand: object) -> bool:
        return isinstance(operand, Token) or getattr(self._typed(operand), "type", "") == "String"

    def _of_strings(self, sign: Token) -> Formula:
        sides, self.has_numbers = [self._operands.pop(), self._operands.pop()], True
        string = next((side for side in sides if isinstance(side, Token)), None)
        feature = next(filter(None, map(self._typed, sides)), None)
        if string is None or feature is None or feature.type != "String":
            raise self._error(sign, "such string constraints are not supported", _STRINGS)
        text = plain_name(string.text[1:-1]) or EMPTY
        if self._valued([text]):
            raise self._error(string, "this string is the name of a typed feature", "rename that")
        subject, value = (Atom(each, sign.start, quoted=True) for each in (feature.variable, text))
        return compare(subject, _RELATIONS[sign.text], value)

    def _number(self, sign: Token) -> Polynomial:
        operand, self.has_numbers = self._operands.pop(), True
        if self._is_text(operand):
            raise self._error(sign, f"`{sign.text}` does not apply to a string", _STRINGS)
        if feature := self._typed(operand):
            return {frozenset([feature.variable]): Fraction(1)}
        if not isinstance(operand, dict):
            raise self._error(sign, "arithmetic on features themselves is not supported")
        return operand

    def _computed(self, left: Polynomial, sign: Token, right: Polynomial) -> Polynomial:
        """Apply an operator. A comparison subtracts."""
        if sign.text == "/":
            if list(right) != [frozenset()] or not right[frozenset()]:
                raise self._error(
                    sign, "dividing by anything but a number other than 0 is not supported"
                )
            right = {frozenset(): 1 / right[frozenset()]}
        result: Polynomial
        changed: Polynomial
        if sign.text in "*/":
            if len(left) * len(right) > _MOST_PRODUCTS:
                raise self._error(sign, "a product of such long sums is not supported")
            if all(any(map(self._valued, side)) for side in (left, right)):
                hint = "write a case for each value of the smaller"
                raise self._error(sign, "a product of two features' values is not linear", hint)
            result = defaultdict(Fraction)
            for (some, a), (others, b) in ((x, y) for x in left.items() for y in right.items()):
                result[some | others] += a * b
            changed = result
        else:
            result, changed = left, right
            for features, amount in right.items():
                result[features] = result.get(features, 0) + (
                    amount if sign.text == "+" else -amount
                )
        if any(
            max(abs(result[key].numerator), result[key].denominator) > _LARGEST for key in changed
        ):
            raise self._error(sign, "this number is too large", f"use up to {MAX_DIGITS} digits")
        return result

    def _comparison(self, difference: Polynomial, sign: Token) -> Formula:
        """Build the formula `difference sign 0`, and note its typed features for `bounds`."""
        at, scale = sign.start, lcm(*(amount.denominator for amount in difference.values()))
        bound, relation = -difference.pop(frozenset(), Fraction()), _RELATIONS[sign.text]
        terms: list[tuple[int, Formula]] = []
        valued: list[TypedFeature] = []
        for names, amount in difference.items():
            own = self._valued(names)
            factors: list[Formula] = [Atom(each.variable, at, quoted=True) for each in own]
            if selected := sorted(names - {each.variable for each in own}):
                atoms: list[Formula] = [Atom(name, at, quoted=True) for name in selected]
                factors.append(call("count", [joined(Op.AND, atoms)], at))
            if amount or not own:
                terms.append((int(amount * scale), chain("product", "*", factors)))
                valued += own
        formula = compare(weighted_sum(terms, at), relation, number(int(bound * scale), at))
        if len(terms) == 1 and valued and isinstance(terms[0][1], Atom):
            factor = terms[0][0]
            relation = relation if factor > 0 else _MIRRORED.get(relation, relation)
            self._comparisons.simple[formula] = valued[0], relation, bound * scale / factor
        else:
            for feature in valued:
                self._comparisons.related.setdefault(feature, (self._source, at))
        return formula
