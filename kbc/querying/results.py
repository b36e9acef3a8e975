"""The public results of queries: the reasons for a verdict, and the answers to a file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat

from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model
from kbc.errors import InputError
from kbc.querying.verdict import Verdict


@dataclass(frozen=True)
class Argument:
    """One case of an inference: a minimal set of premises from which the conclusion follows.

    Attributes:
        because: The rules that it needs.
        assumed: The abnormality atoms that it takes to be false.
        where: The values that it takes the fixed atoms to have. For a wide variable, the key is a
            formula such as `age >= 18`.

    Example:
        >>> birds = kbc.parse("bird -> flies unless ab_bird")
        >>> birds.explain_inference("flies", given="bird").cases[0].assumed
        frozenset({'ab_bird'})
    """

    because: frozenset[Rule]
    assumed: frozenset[str] = frozenset()
    where: Mapping[str, bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Explanation:
    """A verdict with its reasons. As a condition, it is true if the formula is entailed.

    Attributes:
        verdict: What `query` or `infer` says.
        because: Unless the verdict is open, a minimal set of rules that it follows from. For an
            inference, the rules of all the cases.
        examples: For an open verdict, a model in which the formula holds, then one where it fails.
        forced: For an inference, the exceptions that every preferred model has.
        cases: For an inference, arguments that cover the preferred models: each such model meets
            the premises of at least one.
        cases_complete: False if there were too many cases to list.
        hidden: The rules that had no part in the verdict, because a marker switches them off.
        relevant: For the examples, the atoms and variables that matter: those of the formula, those
            of the facts, and those on which the two differ. Each example has these first.
        fixes: For a query over repairs, the rules that are given up in each of the two examples.
        kept: Under `rational` and `preferential`, the defaults that apply to the facts.
        dropped: Under those two semantics, the defaults that do not apply.

    Example:
        >>> why = kbc.parse("soak: rain -> wet").explain("wet", given="rain")
        >>> why.verdict, [rule.name for rule in why.because]
        (<Verdict.ENTAILED: 'entailed'>, ['soak'])
    """

    verdict: Verdict
    because: frozenset[Rule] | None = None
    examples: tuple[Model, Model] | None = None
    forced: frozenset[str] | None = None
    cases: tuple[Argument, ...] = ()
    cases_complete: bool = True
    hidden: frozenset[Rule] = frozenset()
    relevant: tuple[str, ...] = ()
    fixes: tuple[frozenset[Rule], frozenset[Rule]] | None = None
    kept: frozenset[Rule] | None = None
    dropped: frozenset[Rule] | None = None

    def __bool__(self) -> bool:
        return bool(self.verdict)

    @property
    def assumed(self) -> frozenset[str]:
        """The abnormality atoms that some case takes to be false.

        Example:
            >>> birds = kbc.parse("bird -> flies unless ab_bird")
            >>> birds.explain_inference("flies", given="bird").assumed
            frozenset({'ab_bird'})
        """
        return frozenset().union(*(case.assumed for case in self.cases))

    @property
    def is_explained(self) -> bool:
        """False if the time ran out before there were reasons. There may still be a verdict.

        Example:
            >>> kbc.parse("rain -> wet").explain("wet").is_explained
            True
        """
        return self.because is not None or self.examples is not None


@dataclass(frozen=True)
class Answer:
    """The verdict on one query of a file, or its error. As a condition, it is true if entailed.

    Attributes:
        line: The line on which the query starts.
        query: The text of the formula, or the literals of the DIMACS clause. None with an error.
        verdict: The verdict. None with an error.
        error: Why the line could not be asked, if it could not.

    Example:
        >>> _ = Path("queries.txt").write_text("snow")
        >>> next(kbc.parse("rain -> wet").query_file("queries.txt")).error.message
        "unknown atom 'snow'"
    """

    line: int | None
    query: str | list[int] | None = None
    verdict: Verdict | None = None
    error: InputError | None = None

    def __bool__(self) -> bool:
        return bool(self.verdict)


@dataclass(frozen=True)
class AnswerBlock:
    r"""Answers that were ready together. Iterating gives each as an `Answer`.

    The answers are kept in parallel sequences, since making an `Answer` object takes about as long
    as answering the query.

    Attributes:
        lines: The line of each query.
        queries: The text or the literals of each.
        verdicts: The verdict on each.
        error: Why a line could not be asked. Such a line is a block of its own, and its query and
            its verdict are None.

    Example:
        >>> _ = Path("queries.txt").write_text("wet\nrain -> wet")
        >>> blocks = kbc.parse("rain -> wet").compile().query_blocks("queries.txt")
        >>> [str(verdict) for block in blocks for verdict in block.verdicts]
        ['open', 'entailed']
    """

    lines: Sequence[int | None]
    queries: Sequence[str | list[int] | None]
    verdicts: Sequence[Verdict | None]
    error: InputError | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Answer]:
        return map(Answer, self.lines, self.queries, self.verdicts, repeat(self.error))
