"""The functions that make a base: from a file, text, clauses, a generator, or other bases."""

import os
import re
from collections.abc import Iterable
from typing import Any

from kbc.api.base import context_of
from kbc.api.bases import CompiledBase, KnowledgeBase
from kbc.api.revising import Revision, revision_of
from kbc.arguments import (
    as_truth,
    flag,
    one_or_more,
    path_of,
    shown,
    text_of,
)
from kbc.budget import Budget, Timeouts
from kbc.context.compiled import CompiledContext
from kbc.context.loading import load_file, load_text
from kbc.errors import InputError, check_choice
from kbc.formats.access import Access
from kbc.formats.document import ReaderOption
from kbc.formats.files import PathLike
from kbc.formats.registry import KB
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.language.syntax import HIT_POLICIES

Includes = bool | PathLike | None
# A comma in quotes or brackets, as in `at(1,2)`, is part of a name.
_NAME_IN_A_LIST = re.compile(r'(?:"[^"]*"|\([^()]*\)|[^,])+')


def load(
    path: PathLike,
    format: str | None = None,
    *,
    atoms: int | None = None,
    colours: int | None = None,
    outputs: str | Iterable[str] | None = None,
    hit: str | None = None,
    includes: Includes = None,
    lazily: bool = False,
    timeout: Timeouts = None,
) -> KnowledgeBase | CompiledBase:
    """Read a file of rules, or a compiled one.

    Args:
        path: The file, which may be compressed. `-` is standard input.
        format: Its format, if neither its extension nor its content should decide that.
        atoms: How many atoms a d4 circuit is over, which its file does not say.
        colours: How many colours a graph gets.
        outputs: The atoms and variables that the base decides, in place of its `output` lines: a
            list, or one string with commas. With these, a CSV file or a workbook is a decision
            table, and they are the columns of its results.
        hit: The hit policy of such a sheet: `unique`, `any`, `first`, `priority`, `sum`, `min`,
            `max` or `count`.
        includes: False to refuse `include`, True to allow it, or a folder that included files
            may not leave.
        lazily: Whether to put off grounding .kb rules. That speeds up `revise` with `trust_base`,
            which needs few of them. Any other question grounds them all, outside its time limit.
        timeout: Seconds, or a `Budget`.

    Returns:
        A `CompiledBase` for a .kbc file or a circuit, and otherwise a `KnowledgeBase`. The first
        has every call of the second, so you need not test which it is.

    Raises:
        InputError: The file cannot be read, or has a mistake.
        Timeout: The time ran out.

    Example:
        >>> _ = Path("weather.kb").write_text("rain -> wet")
        >>> kbc.load("weather.kb")
        <KnowledgeBase 'weather.kb': 1 rules over 2 atoms>
    """
    budget = Budget.of(timeout)
    context = load_file(
        path_of(path),
        _format(format),
        _access(includes),
        budget,
        flag("lazily", lazily),
        atoms=atoms,
        colours=colours,
        **_decisions(outputs, hit),
    )
    if isinstance(context, CompiledContext):
        return CompiledBase(context)
    base = KnowledgeBase(context)
    return base.compile("ddnnf", timeout=budget) if context.document.format.is_circuit else base


def parse(
    text: str,
    format: str | None = None,
    *,
    name: str = "<text>",
    colours: int | None = None,
    outputs: str | Iterable[str] | None = None,
    hit: str | None = None,
    includes: Includes = None,
    timeout: Timeouts = None,
) -> KnowledgeBase:
    r"""Read rules from a string.

    Args:
        text: The rules.
        format: Their format, if neither `name` nor the content should decide that.
        name: What stands for the file in errors and rules.
        colours: How many colours a graph gets.
        outputs: As for `load`. A decision table in CSV has the format `sheet`.
        hit: As for `load`.
        includes: As for `load`. If it is not given, includes are followed with a warning, and
            errors show nothing of their content.
        timeout: Seconds, or a `Budget`.

    Raises:
        InputError: The text has a mistake.
        Timeout: The time ran out.

    Example:
        >>> kbc.parse("rain -> wet\nrain").entails("wet")
        True
    """
    if not isinstance(text, str):
        hint = "`load` reads a file" if isinstance(text, os.PathLike) else None
        raise InputError(f"expected the rules as a string, not {type(text).__name__}", hint=hint)
    source = Source(name if isinstance(name, str) else path_of(name), text)
    access, budget = _access(includes, is_wary=True), Budget.of(timeout)
    options = {"colours": colours, **_decisions(outputs, hit)}
    return KnowledgeBase(load_text(source, _format(format), access, budget, **options))


def from_clauses(
    clauses: Iterable[Iterable[int]],
    atoms: int | Iterable[str] | None = None,
    *,
    abnormal: Iterable[int | str] = (),
) -> KnowledgeBase:
    """Make a base with a rule for each clause, named #1, #2, and so on.

    Args:
        clauses: Lists of DIMACS literals.
        atoms: The names of the atoms, or their number. By default they are x1, x2, ... up to the
            highest variable.
        abnormal: The abnormality atoms, by number or by name.

    Example:
        >>> kbc.from_clauses([[-1, 2], [1]], ["rain", "wet"]).entails("wet")
        True
    """
    from kbc.conversion.integers import context_of_clauses

    return KnowledgeBase(context_of_clauses(clauses, atoms, abnormal))


def from_pysat(formula: Any) -> KnowledgeBase:
    """Make a base over x1, x2, ... from a PySAT CNF or WCNF, with any cardinality constraints.

    Example:
        >>> from pysat.formula import CNF
        >>> kbc.from_pysat(CNF(from_clauses=[[-1, 2], [1]])).entails("x2")
        True
    """
    from kbc.conversion.pysat_formulas import context_of_pysat

    return KnowledgeBase(context_of_pysat(formula))


def from_pyeda(expression: Any) -> KnowledgeBase:
    """Make a base with a rule for each conjunct of a pyeda expression. `x[1,2]` becomes `x(1,2)`.

    Example:
        >>> from pyeda.inter import expr
        >>> kbc.from_pyeda(expr("(rain => wet) & rain")).entails("wet")
        True
    """
    from kbc.conversion.libraries import pyeda_text

    return parse(pyeda_text(expression), KB.name, name="<pyeda>")


def generate(
    family: str,
    *sizes: int,
    format: str = "kb",
    shuffle: bool = False,
    seed: int = 0,
    timeout: Timeouts = None,
    **options: float,
) -> KnowledgeBase:
    """Make a test problem.

    Args:
        family: `random`, `pigeonhole`, `dubois`, `ramsey`, `schur`, `queens` or `csp`.
        *sizes: Its sizes, as `kbc generate --help` lists them.
        format: `kb`, which keeps cardinality rules, or `dimacs`, which is plain clauses.
        shuffle: Whether to hide the structure, in renumbered clauses.
        seed: For the random choices. The same seed gives the same result.
        timeout: Seconds, or a `Budget`.
        **options: `width`, `bias` and `regular` for `random`; `density` and `tightness` for `csp`;
            `colours` for `ramsey` and `schur`.

    Example:
        >>> kbc.generate("queens", 5).count()
        10
    """
    budget = Budget.of(timeout)
    text = generate_text(
        family, *sizes, format=format, shuffle=shuffle, seed=seed, timeout=budget, **options
    )
    return parse(text, format, name=f"<{family}>", timeout=budget)


def generate_text(
    family: str,
    *sizes: int,
    format: str = "kb",
    shuffle: bool = False,
    seed: int = 0,
    timeout: Timeouts = None,
    **options: float,
) -> str:
    """Return the text that `generate` would read, as `kbc generate` writes it.

    Example:
        >>> "p cnf 6 9" in kbc.generate_text("pigeonhole", 3, format="dimacs")
        True
    """
    from kbc.solving.generating import generated_text

    return generated_text(family, sizes, format, shuffle, seed, options, Budget.of(timeout))


def merge(
    bases: Iterable[KnowledgeBase | CompiledBase | PathLike],
    *,
    ranked: bool = False,
    inputs: Iterable[str] | None = None,
    policy: str = "minimal",
    kernel: str = "auto",
    anytime: bool = False,
    seed: int = 0,
    timeout: Timeouts = None,
) -> Revision:
    """Put all the rules of several bases into one that is consistent.

    Args:
        bases: Bases, or the paths of their files.
        ranked: Whether earlier bases win over later ones.
        inputs: The atoms and variables that the world sets, in place of the declared ones. kbc
            warns of values of these that each base allows, but the merged one does not.
        policy: Which rules give way: all those in a conflict (`full-meet`), a cheapest fix
            (`minimal`), or all those in a conflict, by being dropped (`widtio`).
        kernel: How the rules in a conflict are found: `exact`; by the `trace` of a local
            search; or `auto`, which tries the exact search for a fixed effort first.
        anytime: Whether to take the best fix that is found by the time limit, which is then 10
            seconds by default. It is for the policy `minimal`.
        seed: For the random choices. The same seed gives the same result.
        timeout: Seconds, or a `Budget`.

    Raises:
        InputError: Two bases declare one name differently.
        Refused: The hard rules contradict each other.
        Timeout: The time ran out.

    Example:
        >>> merged = kbc.merge([kbc.parse("a: rain"), kbc.parse("b: !rain")], ranked=True)
        >>> [rule.name for rule in merged.weakened]
        ['b']
    """
    from kbc.revision import merging
    from kbc.revision.merge_check import warn_of_new_situations
    from kbc.revision.strategies import planned

    strategy, budget = planned(policy, kernel, seed, anytime, timeout)
    contexts = []
    for each in one_or_more(bases):
        base = (
            each if isinstance(each, KnowledgeBase | CompiledBase) else load(each, timeout=budget)
        )
        contexts.append(context_of(base).rules(budget))
    change = merging.merge(contexts, flag("ranked", ranked), strategy, budget)
    warn_of_new_situations(change.context, contexts, inputs, budget)
    return revision_of(KnowledgeBase(change.context), change, contexts, budget)


def _format(format: str | None) -> str | None:
    return None if format is None else text_of("a format", format)


def _decisions(
    outputs: str | Iterable[str] | None, hit: str | None
) -> dict[str, ReaderOption | None]:
    check_choice("hit policy", hit, HIT_POLICIES)
    if outputs is None:
        return {"hit": hit}
    if isinstance(outputs, str):
        parts = map(str.strip, _NAME_IN_A_LIST.findall(outputs))
        outputs = [part[1:-1] if part[0] == part[-1] == '"' else part for part in parts if part]
    names = [plain_name(text_of("an output", name)) for name in one_or_more(outputs)]
    if not (names and all(names)):
        raise InputError("the outputs need a name each", hint="write them as in risk,fee")
    return {"outputs": tuple(dict.fromkeys(names)), "hit": hit}


def _access(includes: Includes, is_wary: bool = False) -> Access:
    if includes is None:
        return Access(is_wary=is_wary)
    if not isinstance(includes, str | bytes | os.PathLike):
        is_allowed = as_truth(includes)
        if is_allowed is None:
            raise InputError(f"includes must be True, False or a folder, not {shown(includes)}")
        return Access(is_allowed)
    folder = path_of(includes)
    if not os.path.isdir(folder):
        raise InputError("includes must be True, False or a folder; this is none", file=folder)
    return Access(folder=os.path.realpath(folder))
