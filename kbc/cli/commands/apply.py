"""`kbc apply`: runs the rules over a file of records.

The results go one of three ways: into an output file, as JSON with every record, or as a summary
for people. None of them keeps all the records in memory.
"""

import shutil
import sys
import tempfile
from collections import Counter
from typing import Annotated, Any

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Rule, Timeout
from kbc.cli import terminal
from kbc.cli.options import BaseArgument
from kbc.cli.output.records import print_records, print_totals
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.fields import json_text, record_fields, rule_fields, tally_fields
from kbc.formats.files import suffix_of
from kbc.report.text import plural
from kbc.results import Tally

_STATUSES = ("ok", "undecided", "impossible", "invalid")
_RULE_SUFFIXES = (".kb", ".kbc", ".dmn", ".uvl")
_RECORDS_SHOWN = 10  # So many fit a screen. The JSON and the output file have them all.
_BYTES_HELD = 1 << 22  # Any more JSON than this waits in a temporary file.


@command(counts=dict.fromkeys(_STATUSES, 0), complete=False)
def apply(
    session: Session,
    base: BaseArgument,
    records: Annotated[
        str,
        typer.Argument(
            metavar="RECORDS",
            help="A CSV, .xlsx, .ods, JSON Lines or Parquet file, or - for stdin.",
        ),
    ],
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Write every record with its results to this .csv, .tsv, .json, .jsonl or "
            ".parquet file, or - for CSV on stdout.",
        ),
    ] = None,
    why: Annotated[
        bool,
        typer.Option(
            "--why", help="Name the rules that give a record its outputs, or that it contradicts."
        ),
    ] = False,
    mend: Annotated[
        bool,
        typer.Option(
            "--mend",
            help="For each impossible or invalid record, find the fewest changes that make it "
            "possible.",
        ),
    ] = False,
    want: Annotated[
        str | None,
        typer.Option(
            "--want",
            metavar="FORMULA",
            help="For each record, find the fewest changes that make this formula hold.",
        ),
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(
            "--keep",
            metavar="A,B",
            help="The names that --mend and --want must not change. May be repeated.",
        ),
    ] = None,
) -> int:
    """Run the rules over a file of records, such as orders or cases.

    The cells of a record are taken as facts. The record is *ok*, *undecided* (an output is left
    open), *impossible* (it contradicts the rules) or *invalid* (a cell has a bad value). Without
    -o, it prints the totals and the first records that are not ok. Exits with 0 only if all are ok.

    Example: `kbc apply adder.bench adder_tests.csv -o checked.csv`
    """
    if base == records == "-":
        raise InputError("the base and the records cannot both come from standard input")
    if suffix_of(records) in _RULE_SUFFIXES:
        hint = "the rules come first, as in: kbc apply rules.kb records.csv"
        raise InputError("this is a file of rules, not of records", file=records, hint=hint)
    if output == "-" and session.as_json:
        raise InputError("the records and the JSON cannot both go to standard output")
    if keep and want is None and not mend:
        raise InputError("--keep goes with --mend or --want")
    loaded, budget = session.load(base), session.budget
    kept = [name for text in keep or () for name in loaded.expand(text, timeout=budget)]
    how: dict[str, Any] = {"why": why, "mend": mend, "want": want, "keep": kept, "timeout": budget}
    if output is not None:
        if output != "-":
            session.check_output(output, records)
        tally = loaded.apply_file(records, output, shown=0, **how)
        _report_written(session, tally, output)
    elif session.as_json:
        tally = _report_each(session, loaded, records, how)
    else:
        tally = loaded.apply_file(records, shown=_RECORDS_SHOWN, **how)
        _report_first(session, loaded, tally, want)
    return OUT_OF_BUDGET if not tally.complete else NO if _not_ok(tally) else DONE


def _not_ok(tally: Tally) -> int:
    return tally.total - tally.counts["ok"]


def _fields(tally: Tally) -> dict[str, Any]:
    """Return the totals as JSON. `failing` is known only with --why, and is otherwise left out."""
    fields = tally_fields(tally, lists_records=False)
    if "because" not in tally.details:
        del fields["failing"], fields["rules"]
    return fields if tally.complete else fields | {"stopped": str(Timeout())}


def _report_written(session: Session, tally: Tally, output: str) -> None:
    if output == "-":  # After the CSV, the totals would look like one more record.
        if not tally.complete:
            session.warn(f"the time ran out after {plural(tally.total, 'record')}")
        return

    def for_people() -> None:
        print_totals(tally)
        if tally.complete:
            terminal.say(f"The result is in {output}.")
        else:
            terminal.say(f"The time ran out before the end, so {output} was not written.")

    session.report(_fields(tally) | {"written": output if tally.complete else None}, for_people)


def _report_each(
    session: Session, base: KnowledgeBase | CompiledBase, path: str, how: dict[str, Any]
) -> Tally:
    """Print every record as JSON. It is all held back until the end, in case an error comes."""
    asked = {"because": how["why"], "changes": how["mend"] or how["want"] is not None}
    details = tuple(key for key, is_asked in asked.items() if is_asked)
    counts, is_complete = dict.fromkeys(_STATUSES, 0), True
    failing, mentioned = Counter[Rule](), set[Rule]()
    with tempfile.SpooledTemporaryFile(_BYTES_HELD, "w+", encoding="ascii") as held:
        try:
            for count, record in enumerate(base.apply(path, **how)):
                held.write(", " * (count > 0) + json_text(record_fields(record, details)))
                counts[record.status] += 1
                if record.because:
                    mentioned |= record.because
                    failing.update(record.because if record.status == "impossible" else ())
        except Timeout:
            is_complete = False
        ranked = sorted(failing.items(), key=lambda x: (-x[1], x[0].line, x[0].name))
        tally = Tally(counts, tuple(ranked), details=details, complete=is_complete)
        fields = _fields(tally) | ({"rules": rule_fields(mentioned)} if how["why"] else {})
        session.end_work()
        sys.stdout.write(json_text(fields).removesuffix("}") + ', "records": [')
        held.seek(0)
        shutil.copyfileobj(held, sys.stdout)
        print("]}")
    return tally


def _report_first(
    session: Session, base: KnowledgeBase | CompiledBase, tally: Tally, want: str | None
) -> None:
    """Print the totals and the first few records of interest."""
    kind = "not ok" if want is None else f"not ok, or in need of changes for {want}"
    are_all = len(tally.records) < _RECORDS_SHOWN or (
        want is None and _not_ok(tally) == _RECORDS_SHOWN
    )

    def for_people() -> None:
        print_totals(tally)
        heading = "N" + kind[1:] if are_all else f"The first {_RECORDS_SHOWN} that are {kind}"
        print_records(heading, tally.records, tally.details, base)
        if not tally.complete:
            terminal.say("\nThe time ran out, so any later records are not counted.")
        elif want is not None and not tally.records:
            terminal.say(f"\nNo record needs a change for {want}.")
        elif want is None and "because" in tally.details and tally.counts["ok"]:
            terminal.say("\nTo see the rules behind the records that are ok, add -o OUT or --json.")

    session.report({}, for_people)
