"""The JSON of replies, for the OpenAPI schema. The replies themselves come from `kbc.fields`."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from kbc import Verdict
from kbc.results import Feature
from kbc.server.requests import Value

Model = dict[str, Value]


class _Reply(BaseModel):
    # So a test against the schema notices a field that is not described here.
    model_config = ConfigDict(extra="forbid")


class Fault(_Reply):
    message: str
    file: str | None
    line: int | None
    column: int | None
    hint: str | None
    others: list["Fault"] = []


class Refusal(BaseModel):
    """After a time-out it also has `stopped`, and null for each field of the answer."""

    error: Fault


class Health(_Reply):
    """`stale` says that the file has changed, and the new one is broken or not yet compiled."""

    status: str
    stale: bool


class Range(_Reply):
    """An end is null if there is none. A decimal or a date is text."""

    low: int | str | None
    high: int | str | None
    low_open: bool = False
    high_open: bool = False
    lowest: str | None = None


class Values(_Reply):
    """A `step` of 0 means dense."""

    kind: Literal["number", "date", "text"]
    ranges: list[Range] = []
    step: int | str | None = None
    places: int = 0
    size: str | None = None
    names: list[str] = []


class ValuesLeft(Values):
    """Of a text, any value is left that is not `excluded`."""

    excluded: list[str] = []


class Domain(Values):
    """`position` is that among all the variables, from 0. A `step` of 0 means dense."""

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
    """`verdict` for a formula, `answers` for a batch, and `true` and `false` for `all`."""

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
    """If there is no model, it also says why not."""

    consistent: bool
    options: dict[str, list[Value]]
    ranges: dict[str, list[Range]]
    recommended: dict[str, Value] | None
    others: list[str] = []
    lowest: str | None = None
    cheapest: dict[str, dict[str, str]] = {}


class Item(_Reply):
    """What some atoms and variables add to a quantity. The base amount is `of` none."""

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
    """`row` is its place, from 1. An output is null if it has no one value."""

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
    """If it is not `complete`, the time ran out, and it has the first records only."""

    counts: dict[str, int]
    complete: bool
    records: list[Record]
    unused: list[str] = []
    failing: list[Failing] = []
    rules: dict[str, Rule] = {}
    stopped: str | None = None
