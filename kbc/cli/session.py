"""Runs a command: its common options, its time limit, its output and its exit code.

A command is a function from a `Session` and its own options to an exit code. The decorator
`command` adds the common options to its signature, which is where Typer reads them. The function
loads bases through the session, and ends with `Session.report`, which prints either JSON or text.
It need not catch errors: `Session.run` turns them into messages and exit codes.
"""

import functools
import inspect
import os
import sys
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

import typer

import kbc
from kbc import (
    Budget,
    CompiledBase,
    Error,
    InputError,
    InputWarning,
    KnowledgeBase,
    LimitError,
    Timeout,
)
from kbc.cli import alarm, terminal
from kbc.cli.messages import print_error, print_json
from kbc.fields import error_fields
from kbc.formats.files import check_writable, display_name
from kbc.language.syntax import HIT_POLICIES
from kbc.report.text import safe

DONE, NO, BAD_INPUT, OUT_OF_BUDGET = range(4)
CLOSED_PIPE = 141  # as a shell reports SIGPIPE
_WARNINGS_KEPT = 100  # A server runs for long, and must not remember them all.


def _common(name: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="Common options")


class Session:
    """One run of a command. The parameters are the options that all commands take."""

    def __init__(
        self,
        as_json: Annotated[bool, _common("--json", "Print the result as JSON.")] = False,
        timeout: Annotated[
            float | None,
            _common(
                "--timeout",
                "Stop after this many seconds. Most commands then exit with 3.",
                "SECONDS",
            ),
        ] = None,
        quiet: Annotated[bool, _common("--quiet", "Show no progress and no warnings.")] = False,
        verbose: Annotated[
            bool, _common("--verbose", "Say which method finds the answer, and how long it takes.")
        ] = False,
        format: Annotated[
            str | None,
            _common(
                "--format",
                "Read the base in this format, such as kb, dimacs or uvl, whatever its extension.",
                "FORMAT",
            ),
        ] = None,
        atoms: Annotated[
            int | None, _common("--atoms", "For a circuit that d4 wrote: its number of atoms.", "N")
        ] = None,
        colours: Annotated[
            int | None,
            _common(
                "--colours",
                "For a .col graph, or a generated ramsey or schur problem: the number of colours.",
                "K",
            ),
        ] = None,
        outputs: Annotated[
            str | None,
            _common(
                "--outputs",
                "The names that the rules decide, in place of the base's `output` lines. For a "
                "spreadsheet: the columns that hold the results.",
                "A,B",
            ),
        ] = None,
        hit: Annotated[
            str | None,
            _common(
                "--hit",
                "For a spreadsheet: what a case gets if several rows match it. One of "
                f"{', '.join(HIT_POLICIES)}.",
                "POLICY",
            ),
        ] = None,
    ) -> None:
        self.arguments: list[str] = []  # the positional arguments only
        # The JSON to print if a limit ends the work. A command may replace it to suit an option.
        self.unknown: Mapping[str, Any] = {}
        self._outputs = outputs
        self._hit = hit
        self.as_json = as_json
        self.quiet = quiet
        self.format = format
        self.colours = colours
        self._is_verbose = verbose
        self._timeout = timeout
        self._atoms = atoms
        self._inputs: list[str] = []
        self._warned: deque[str] = deque(maxlen=_WARNINGS_KEPT)
        self._bar = terminal.ProgressBar()
        self.progress = self._bar if sys.stderr.isatty() and not quiet else None

    def load(
        self, path: str, budget: Budget | None = None, lazily: bool = False, observes: bool = False
    ) -> KnowledgeBase | CompiledBase:
        """Load a base with the common options, and note its files, so that no output replaces one.

        `observes` says that the command uses the observations in the file. Otherwise they get a
        warning.
        """
        base = kbc.load(
            path,
            self.format,
            atoms=self._atoms,
            colours=self.colours,
            outputs=self._outputs,
            hit=self._hit_for(path),
            lazily=lazily,
            timeout=budget or self.budget,
        )
        self._inputs += [path, *base.files[1:]] if isinstance(base, KnowledgeBase) else [path]
        has_no_rules = isinstance(base, KnowledgeBase) and not (lazily or base.rule_count)
        if has_no_rules and not (base.domains or base.variables):
            self.warn(f"{display_name(path)} has no rules")
        if not observes and base.observations:
            self.warn("only `exceptions` and `infer` take this file's observations into account")
        return base

    def _hit_for(self, path: str) -> str | None:
        """Return the hit policy to load a file with.

        If some arguments are sheets, --hit is for those alone. If none is, it is passed on anyway,
        so that loading refuses it.
        """
        if self._hit is None:
            return None
        from kbc.formats.dependencies import sheets_among

        sheets = sheets_among(self.arguments, self.format)
        return None if sheets and path not in sheets else self._hit

    def load_classical(self, path: str) -> KnowledgeBase:
        """Load the rules, but refuse a compiled file that holds only the preferred models."""
        base = self.load(path)
        if isinstance(base, CompiledBase) and base.preferred:
            hint = "ask this of the rules, which have more models"
            raise InputError("this file holds only the preferred models", file=path, hint=hint)
        return self.rules_of(base)

    def check_output(self, path: str, *other_inputs: str) -> None:
        """Refuse an output that cannot be written, or is an input. Call this after loading."""
        if path == "-":
            raise InputError("this cannot go to standard output", hint="name a file")
        check_writable(path)
        read = filter(os.path.isfile, [*self._inputs, *other_inputs])
        if os.path.isfile(path) and any(os.path.samefile(path, each) for each in read):
            raise InputError("the output would replace the input", file=path, hint="rename one")

    def rules_of(
        self, base: KnowledgeBase | CompiledBase, budget: Budget | None = None
    ) -> KnowledgeBase:
        """Return the base itself, or the rules that a compiled one holds."""
        if isinstance(base, KnowledgeBase):
            return base
        return base.read_base(timeout=budget or self.budget)

    def report(self, fields: Mapping[str, Any], for_people: Callable[[], None] | str) -> None:
        """Print the result: `fields` under --json, and otherwise `for_people`. Stop the alarm."""
        self.end_work()
        if self.as_json:
            print_json(fields)
        elif isinstance(for_people, str):
            terminal.say(for_people)
        else:
            for_people()

    def end_work(self) -> None:
        """Stop the alarm and remove the progress bar, so that the result can be printed whole."""
        alarm.disarm()
        self.clear_progress()

    def warn(self, message: object) -> None:
        """Print a warning, unless --quiet."""
        if not self.quiet:
            self.clear_progress()
            print(safe(f"warning: {message}"), file=sys.stderr)

    def _show_warning(self, message: object, *_: object, **__: object) -> None:
        """Replace `warnings.showwarning`. A formula that is parsed many times warns only once."""
        text = str(message)
        if text not in self._warned:
            self.warn(text)
            if text.startswith("<"):  # such as <given>; a reloaded file must warn again
                self._warned.append(text)

    def clear_progress(self) -> None:
        self._bar.clear()

    @contextmanager
    def under_the_limit(self) -> Iterator[None]:
        """Arm the alarm for a block, and raise Timeout if it rings."""
        try:
            with alarm.armed(self.budget.remaining):
                yield
        except alarm.Overrun:
            raise Timeout from None

    @contextmanager
    def _logging(self) -> Iterator[None]:
        """Under --verbose, show on standard error what the library logs."""
        if not self._is_verbose:
            yield
            return
        import logging

        logger, handler = logging.getLogger("kbc"), logging.StreamHandler()
        level = logger.level
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)

    def run(self, work: Callable[[], int], unknown: Mapping[str, Any]) -> int:
        """Do the work under a new budget, report any error, and return the exit code.

        `unknown` is the JSON to print if a limit ends the work.
        """
        self.unknown = unknown
        try:
            with warnings.catch_warnings(action="always", category=InputWarning):
                self._warned.clear()
                warnings.showwarning = self._show_warning
                self.budget = Budget(self._timeout, progress=self.progress)
                with self._logging(), self.under_the_limit():
                    return work()
        except (LimitError, MemoryError) as error:
            reason = str(error) if isinstance(error, LimitError) else "the memory ran out"
            # Clearing the frames frees the work's memory, which printing may need.
            traceback.clear_frames(error.__traceback__)
            self.report({**self.unknown, "stopped": reason}, f"unknown: {reason}")
            return OUT_OF_BUDGET
        except Error as error:
            self.clear_progress()
            print_error(error)
            if self.as_json:
                print_json({"error": error_fields(error)})
            return BAD_INPUT
        finally:
            self.clear_progress()


def _is_an_argument(parameter: inspect.Parameter) -> bool:
    notes = getattr(parameter.annotation, "__metadata__", ())
    return any(isinstance(note, typer.models.ArgumentInfo) for note in notes)


def command(**unknown: Any) -> Callable[[Callable[..., int]], Callable[..., int]]:
    """Give a function `(session, ...) -> exit code` the common options, and run it in a session.

    `unknown` has the fields of the JSON to print if a limit ends the work before it has a result.
    """
    common = inspect.signature(Session).parameters

    def decorate(function: Callable[..., int]) -> Callable[..., int]:
        own = list(inspect.signature(function).parameters.values())[1:]
        positional = [each.name for each in own if _is_an_argument(each)]

        @functools.wraps(function)
        def wrapper(**options: Any) -> int:
            session = Session(**{name: options.pop(name) for name in common})
            for value in filter(None, map(options.get, positional)):
                session.arguments += value if isinstance(value, list) else [str(value)]
            try:
                status = session.run(lambda: function(session, **options), unknown)
                sys.stdout.flush()
            except BrokenPipeError:  # typer would exit with 1, which means "no"
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that the flush at exit succeeds
                return CLOSED_PIPE
            except OSError as error:  # This is from printing: errors in files become InputErrors.
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
                print_error(InputError(f"cannot write the output: {error.strerror}"))
                return BAD_INPUT
            return status

        parameters = [*own, *common.values()]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
        return wrapper

    return decorate
