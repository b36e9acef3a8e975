"""The shapes of the requests, as pydantic models, and the reading of a body.

Checking is strict: an unknown field or a wrong type is refused. A field's description goes into the
OpenAPI schema, and into the hint of an error after the word "give". Pydantic reads decimals as
floats, so a body that has any among its facts is parsed a second time, exactly.
"""

import json
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from kbc import InputError
from kbc.api.choices import SEMANTICS, semantics_help

if TYPE_CHECKING:
    _SemanticsName = str
else:
    _SemanticsName = Literal[tuple(SEMANTICS)]

Value = bool | int | str
Given = str | dict[str, Value | float] | list[str | dict[str, Value | float]]
_Count = Annotated[int, Field(ge=0, le=10**9)]
_LARGEST_EXPONENT = 1000  # It would take minutes to write 1e999999999 out.
_SUMS = "a quantity or a sum, or a list of them"


def _option(description: str, default: Any = None) -> Any:
    return Field(default, description=description)


class Request(BaseModel):
    # A misspelt field must not be skipped: without its `given`, an answer would be wrong.
    model_config = ConfigDict(strict=True, extra="forbid")

    timeout: Annotated[float, Field(ge=0)] | None = _option("seconds, up to the server's limit")


class Question(Request):
    given: Given | None = _option("a formula, an object from names to values, or a list of those")


class Query(Question):
    formula: str | None = _option("a formula over the base's atoms, as text")
    formulas: list[str] | None = _option("a list of formulas, in place of `formula`")
    why: bool = _option("true for the rules behind the verdict, or an example each way", False)


class Infer(Query):
    formula: str | None = _option("a formula over the base's atoms, or `A ~> B` for B given A")
    prefer: _SemanticsName | None = _option(f"one of {semantics_help()}")
    specificity: bool = _option("true to let the more specific default win", False)
    observed: list[Given] | None = _option("a list of observations, each like `given`")
    all: bool = _option("true for every literal that the preferred models agree on", False)


class Count(Question):
    over: str | list[str] | None = _option("a list of names, or text with commas between them")
    concrete: bool = _option("true to leave a feature model's abstract features out", False)
    without_abnormal: bool = _option("true to leave the abnormality atoms out", False)
    each: bool = _option("true to count the models in which each atom is true too", False)
    unweighted: bool = _option("true to leave a weighted file's weights out", False)


class Undoing(Question):
    limit: _Count | Literal["all"] = _option("how many ways to undo to list, or 'all'", 10)


class Options(Undoing):
    cost: str | None = _option("a quantity or a sum, for its lowest total with each value")
    brief: bool = _option("true to give a variable of many values only as `ranges`", False)


class WhyNot(Undoing):
    formula: str = Field(description="what is wanted, as a formula")


class Optimize(Question):
    minimize: str | list[str] | None = _option(f"{_SUMS}; a later one breaks ties")
    maximize: str | list[str] | None = _option(f"{_SUMS}, which come after those to minimize")
    objectives: list[tuple[Literal["minimize", "maximize"], str]] | None = _option(
        'in place of those two, pairs such as ["maximize", "beds"], in any order'
    )
    preferred: bool = _option("true to put the fewest exceptions before the objectives", False)
    itemized: bool = _option("true for the `items` that add up to each quantity", False)
    limit: Annotated[_Count, Field(ge=1)] | Literal["all"] = _option(
        "how many of the best to list, from 1, or 'all'", 1
    )


class Apply(Request):
    records: list[dict[str, Any]] = Field(description="a list of objects from names to values")
    why: bool = _option("true for the rules behind the outputs, or the contradiction", False)
    mend: bool = _option("true for the fewest changes that make a record possible", False)
    want: str | None = _option("a formula, for the fewest changes that make it hold")
    keep: str | list[str] | None = _option("a list of names, or text with commas between them")


Q = TypeVar("Q", bound=Request)


class Malformed(InputError):
    """The body is JSON, but not of the shape that its route takes."""


class _Written(Decimal):
    """A number of a request, which an error shows as it was written."""

    def __repr__(self) -> str:
        return str(self)


def _exactly(text: str) -> int | Decimal:
    """Read a JSON number without rounding it."""
    try:
        number = _Written(text)
    except InvalidOperation:
        number = None
    if number is None or abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise InputError("a number in the body has too many digits")
    return int(number) if number == number.to_integral_value() else number


def _as_a_cell(text: str) -> int | Decimal | str:
    """Read a number in a record. One that is too long stays text, and so is an invalid cell."""
    try:
        return _exactly(text)
    except InputError:
        return text


def _has_a_float(facts: object) -> bool:
    if isinstance(facts, dict):
        return float in map(type, facts.values())
    return isinstance(facts, list) and any(map(_has_a_float, facts))


def _with_exact_numbers(asked: Q, body: bytes) -> Q:
    """Read the facts again if they have a float, which may have lost some of its digits."""
    keys = [key for key in ("given", "observed") if _has_a_float(vars(asked).get(key))]
    if isinstance(asked, Apply):
        # A number that is too long is one bad cell, and no reason to refuse the other records.
        records = json.loads(body, parse_float=_as_a_cell, parse_int=_as_a_cell, parse_constant=str)
        return asked.model_copy(update={"records": records["records"]})
    if not keys:
        return asked
    exact = json.loads(body, parse_float=_exactly, parse_int=_exactly)
    return asked.model_copy(update={key: exact[key] for key in keys})


def read(kind: type[Q], body: bytes) -> Q:
    """Parse and check the body of a request. An empty body counts as `{}`."""
    body = body.removeprefix(b"\xef\xbb\xbf") or b"{}"
    try:
        return _with_exact_numbers(kind.model_validate_json(body), body)
    except ValidationError as failure:
        first = failure.errors(include_input=False)[0]
    if first["type"] == "json_invalid":
        raise InputError(f"the body is not JSON: {first['ctx']['error']}")
    known = "its fields are " + ", ".join(kind.model_fields)
    if not first["loc"]:
        raise Malformed("the body is not a JSON object", hint=known)
    name = str(first["loc"][0])
    if name not in kind.model_fields:
        raise Malformed(f"unknown field '{name}'", hint=known)
    fault = "is missing" if first["loc"] == (name,) and first["type"] == "missing" else "is wrong"
    raise Malformed(f"'{name}' {fault}", hint=f"give {kind.model_fields[name].description}")
