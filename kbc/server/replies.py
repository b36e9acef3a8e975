"""The shapes of the replies, as pydantic models for the OpenAPI schema.

No reply is built from these: the replies come from `kbc.fields`, and the tests check them against
these models. The docstrings here appear in the schema.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from kbc import Verdict
from kbc.results import Feature
from kbc.server.requests import Value

Model = dict[str, Value]


class _Reply(BaseModel):
    # This makes the tests fail on a field that is not described here.
    model_config = ConfigDict(extra="forbid")


class Fault(_Reply):
    message: str
    file: str | None
    line: int | None
    column: int | None
    hint: str | None
    others: list["Fault"] = []


class Refusal(BaseModel):
    """An error. After a time limit it also has `stopped`, and null for the answer's fields."""

    error: Fault


class Health(_Reply):
    """`stale` is true if the file has changed, but the new base is broken or not yet compiled."""

    status: str
    stale: bool


class Range(_Reply):
    """A range of values. An end is null if it is unbounded. A decimal or a date is a string."""

    low: int | str | None
    high: int | str | None
    low_open: bool = False
    high_open: bool = False
    lowest: str | None = None


class Values(_Reply):
    """A set of numbers, dates or texts. A `step` of 0 means that any number in a range will do."""

    kind: Literal["number", "date", "text"]
    ranges: list[Range] = []
    step: int | str | None = None
    places: int = 0
    size: str | None = None
    names: list[str] = []


class ValuesLeft(Values):
    """The values that are still possible. For text, that is any that is not `excluded`."""

    excluded: list[str] = []


class Domain(Values):
    """A variable's declared values. `position` is its place among all the variables, from 0."""

    position: int


class Label(_Reply):
    label: str | None = None
    section: str | None = None
    unit: str | None = None
    help: str | None = None


class Labels(_Reply):
    names: dict[str, Label]
    values: dict[str, dict[str, Label]]
    quantities: dict[str, Label]
    sections: list[str]


class Base(_Reply):
    name: str
    atoms: list[str]
    variables: dict[str, list[int | str]]
    domains: dict[str, Domain]
    quantities: list[str]
    features: list[Feature] | None
    abnormal: list[str]
    labels: Labels | None
    form: str
    complete: bool


class Rule(_Reply):
    file: str
    line: int
    text: str
    say: str | None = None


class Answer(_Reply):
    """One formula of a batch. `line` is its place, from 1."""

    line: int
    query: str | None = None
    verdict: Verdict | None = None
    error: Fault | None = None


class Case(_Reply):
    because: list[str]
    assumed: list[str]
    where: Model


class Judgement(_Reply):
    """One formula gets `verdict`, a batch gets `answers`, and `all` gets `true` and `false`."""

    verdict: Verdict | None = None
    answers: list[Answer] = []
    because: list[str] = []
    rules: dict[str, Rule] = {}
    hidden: list[str] | None = None
    examples: list[Model] = []
    relevant: list[str] = []
    forced: list[str] = []
    kept: list[str] = []
    dropped: list[str] = []
    assumed: list[str] = []
    cases: list[Case] = []
    cases_complete: bool = True
    true: list[str] = []
    false: list[str] = []
    consistent: bool = True
    ranges: dict[str, list[Range]] = {}


class Counts(_Reply):
    count: str
    each: dict[str, str] = {}
    weight: str | None = None
    probability: dict[str, str] | None = None


class Reasons(_Reply):
    possible: bool | None = None
    choices: list[str] = []
    because: list[str] | None = None
    rules: dict[str, Rule] = {}
    undo: list[list[str]] = []
    undo_complete: bool = True
    over_by: dict[str, str] | None = {}


class OptionsLeft(Reasons):
    """The values that are still possible. If there is no model, it also says why not."""

    consistent: bool
    options: dict[str, list[Value]]
    ranges: dict[str, list[Range]]
    recommended: dict[str, Value] | None
    others: list[str] = []
    lowest: str | None = None
    cheapest: dict[str, dict[str, str]] = {}


class Item(_Reply):
    """What some atoms and variables add to a quantity. For the constant, `of` is empty."""

    of: list[str]
    amount: str


class Solution(_Reply):
    value: str | None
    model: Model | None
    optimal: bool
    bound: str | None
    values: list[str] = []
    quantities: dict[str, str] = {}
    given_up: list[str] = []
    items: dict[str, list[Item]] = {}


class Optima(Solution):
    consistent: bool
    solutions: list[Solution]
    rules: dict[str, Rule] = {}
    stopped: str | None = None


class Record(_Reply):
    """One record's result. `row` counts from 1. An output is null unless it has just one value."""

    row: int
    status: Literal["ok", "undecided", "impossible", "invalid"]
    outputs: dict[str, Value | list[Value | None] | None]
    quantities: dict[str, str | None] = {}
    error: str | None = None
    missing: list[str] = []
    remaining: dict[str, list[Value | list[Value | None] | None] | ValuesLeft] = {}
    because: list[str] | None = None
    changes: dict[str, Value | None] | None = None


class Failing(_Reply):
    rule: str
    count: int


class Applied(_Reply):
    """The results. If the time ran out, `complete` is false and the later records are missing."""

    counts: dict[str, int]
    complete: bool
    records: list[Record]
    unused: list[str] = []
    failing: list[Failing] = []
    rules: dict[str, Rule] = {}
    stopped: str | None = None
