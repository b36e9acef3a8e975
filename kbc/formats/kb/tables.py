"""Writes a decision table as plain rules, for .kb text that cannot refer to the table's file.

Each formula is equivalent to one rule of the table. Under a hit policy that ranks the rows, a row's
premise must exclude the better rows. It names only those that overlap it, but the text is still
quadratic if all rows overlap.
"""

from collections.abc import Iterator

from kbc.budget import Budget
from kbc.encoding.axes import places_in
from kbc.encoding.row_index import RowIndex
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.decision_table import LISTS, DecisionTable
from kbc.language.domains import decimal_of, written
from kbc.language.printer import literal_text, name_text
from kbc.language.scorecards import amounts_of
from kbc.language.sheets.names import Names
from kbc.language.table_rules import has_a_last_rule, is_opaque, members, tiers, without_a_match
from kbc.language.table_texts import TableTexts

AS_PLAIN_RULES = "the rows of its decision tables become plain rules, so lint will not name them"


def written_out(table: DecisionTable, vocabulary: Vocabulary, budget: Budget) -> Iterator[str]:
    """Yield the formula of each of the table's rules."""
    texts = TableTexts(table, Names(vocabulary.variables, vocabulary.numbers.domains))
    matches = [texts.match(row) for row in range(len(table.rows))]
    premises = list(matches)
    if ordered := tiers(table):
        index, better = RowIndex(table, vocabulary, budget), 0
        for tier in budget.watching(ordered):
            for row in tier:
                if rivals := index.meeting(index.boxes[row]) & better:
                    premises[row] += f" & !({' | '.join(matches[r] for r in places_in(rivals))})"
            better |= sum(1 << row for row in tier)
    totals = _totals(table, matches)
    for own, premise in zip(table.rows, premises, strict=True):
        yield f"{premise} -> {totals or texts.outcome(own.results)}"
    if has_a_last_rule(table):
        none = f"!({' | '.join(matches) or 'false'})"
        parts = [f"{none} -> {texts.outcome(without_a_match(table))}"]
        for place in range(len(table.results)) if table.hit in LISTS else ():
            for atom, rows in members(table, place).items():
                some = " | ".join([*matches, none][row] for row in rows)
                parts.append(f"{name_text(atom)} -> {some}")
        yield parts[0] if len(parts) == 1 else " & ".join(f"({part})" for part in parts)


def _totals(table: DecisionTable, matches: list[str]) -> str | None:
    """Return the conclusion that all rows share, as under SUM, or None if each has its own."""
    if is_opaque(table):
        return "true"
    if table.hit not in ("sum", "count"):
        return None
    parts = [literal_text(column.null, False) for column in table.results if column.null]
    for place, column in enumerate(table.results):
        terms = (
            f"{written(decimal_of(amount))}*count({' | '.join(matches[row] for row in rows)})"
            for amount, rows in amounts_of(table, place)
        )
        parts.append(f"{name_text(column.name)} = {' + '.join(terms) or 0}")
    return " & ".join(parts) or "true"
