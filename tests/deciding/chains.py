"""Random chains of decision tables, and a row-by-row evaluator that shares no code with kbc."""

import re
from dataclasses import dataclass, field
from itertools import combinations, product

from hypothesis import strategies as st

import kbc

# These values of `n` include one from each range that the cells can tell apart.
INPUTS = {
    "a": range(4),
    "n": (0, 99, 100, 101, 199, 200, 201, 1000),
    "s": "pqr",
    "f": (False, True),
}
RESULTS = {"u": range(9), "v": range(9), "w": range(9)}
HEAD = "var a in 0..3\nvar n in 0..1000\nvar s in {p, q, r}\natoms f\ninput a, n, s, f\n"
PRIORITIES = (2, 0, 1, 3, 4, 5, 6, 7, 8)
POLICIES = ("unique", "any", "first", "priority", "sum", "min", "max", "count")


def _numbers(constants):
    cells = {}
    for c in constants:
        cells |= {f"< {c}": lambda x, c=c: x < c, f">= {c}": lambda x, c=c: x >= c}
        cells |= {f"{c}": lambda x, c=c: x == c, f"not({c})": lambda x, c=c: x != c}
    for low, high in combinations(constants, 2):
        cells[f"[{low}..{high})"] = lambda x, low=low, high=high: low <= x < high
    return cells


CELLS = {name: _numbers((1, 2, 3)) for name in "auvw"} | {
    "n": _numbers((100, 200)),
    "s": {"p": "p".__eq__, "q": "q".__eq__, "p|r": "q".__ne__, "not(p)": "p".__ne__},
    "f": {"yes": bool, "no": lambda x: not x},
}


@dataclass
class Table:
    result: str
    hit: str
    columns: list
    rows: list  # each is its cells and its result

    def csv(self):
        lines = [[*self.columns, self.result], *([*cells, str(r)] for cells, r in self.rows)]
        return "".join(",".join(line) + "\n" for line in lines)

    def matching(self, values, unknown=()):
        """The rows that match, counted from 1. A column that is `unknown` matches any cell."""
        return [
            number
            for number, (cells, _) in enumerate(self.rows, 1)
            if all(
                cell == "-" or name in unknown or CELLS[name][cell](values[name])
                for name, cell in zip(self.columns, cells, strict=True)
            )
        ]

    def winners(self, rows):
        if self.hit == "first" or not rows:
            return rows[:1]
        rank = {"priority": PRIORITIES.index, "min": int, "max": int.__neg__}.get(self.hit)
        best = min(rank(self.rows[row - 1][1]) for row in rows) if rank else None
        return [row for row in rows if not rank or rank(self.rows[row - 1][1]) == best]

    def results(self, values):
        """Return the results for a case: none in a gap, and several in a clash."""
        found = [self.rows[row - 1][1] for row in self.winners(self.matching(values))]
        if self.hit in ("sum", "count"):
            return {sum(found) if self.hit == "sum" else len(set(found))}
        return set(found)

    def tested(self, row):
        return {
            c for c, cell in zip(self.columns, self.rows[row - 1][0], strict=True) if cell != "-"
        }


@dataclass
class Chain:
    tables: list
    is_wide: bool = False  # whether the results are declared with too many values to list
    rules: list = field(default_factory=list)

    def load(self, folder, name="a"):
        lines = [HEAD]
        for table in self.tables:
            (folder / f"{name}_{table.result}.csv").write_text(table.csv())
            values = "{" + ", ".join(map(str, PRIORITIES)) + "}"
            is_wide = self.is_wide and table.hit != "priority"
            lines.append(f"var {table.result} in {'0..5000' if is_wide else values}")
            own = f'table "{name}_{table.result}.csv" decides {table.result} hit {table.hit}'
            lines.append(f"{table.result}_table: {own}")
        lines += [f"output {self.tables[-1].result}", *self.rules]
        (folder / f"{name}.kb").write_text("\n".join(lines) + "\n")
        return kbc.load(folder / f"{name}.kb")

    def feeders(self, name):
        table = next((each for each in self.tables if each.result == name), None)
        return {name}.union(*map(self.feeders, table.columns)) if table else set()

    def runs(self, table):
        """Yield the values that come into a table, and those of its columns that are undecided."""
        upstream = set().union(*map(self.feeders, table.columns))
        runs = [(point, set()) for point in points()]
        for each in (each for each in self.tables if each.result in upstream):
            runs = [
                (values | {each.result: value}, silent if is_one else silent | {each.result})
                for values, silent in runs
                for found in [each.results(values)]
                for is_one in [len(found) == 1]
                for value in (found if is_one else range(4))
            ]
        for values, silent in runs:
            yield values, {name for name in table.columns if self.feeders(name) & silent}

    def outcomes(self, point):
        """The values that the last result has in the models with these inputs."""
        runs = [point]
        for table in self.tables:
            runs = [
                values | {table.result: value}
                for values in runs
                for found in [table.results(values)]
                for value in (() if len(found) > 1 else found or range(4))
            ]
        runs = [each for each in runs if all(holds(rule, each) for rule in self.rules)]
        return {values[self.tables[-1].result] for values in runs}


def points():
    return [dict(zip(INPUTS, values, strict=True)) for values in product(*INPUTS.values())]


def holds(formula, values):
    """Evaluate a formula of the kind that findings have."""
    text = re.sub(r"(\d+)\.\.(\d+)", r"*range(\1, \2 + 1)", formula)
    for sign, word in ((" = ", " == "), ("&", "and"), ("|", "or"), ("!(", "not (")):
        text = text.replace(sign, word)
    text = re.sub(r"!(?!=)", "not ", text)
    return eval(text, {"true": True, "false": False, "p": "p", "q": "q", "r": "r"}, dict(values))


@st.composite
def tables(draw, result, known, policies=POLICIES):
    own = draw(st.lists(st.sampled_from(list(INPUTS)), min_size=1, max_size=2, unique=True))
    columns = own + [name for name in known if name == known[-1] or draw(st.booleans())]
    cells = [st.just("-") | st.sampled_from(list(CELLS[name])) for name in columns]
    rows = st.lists(st.tuples(st.tuples(*cells), st.integers(0, 2)), min_size=1, max_size=4)
    return Table(result, draw(st.sampled_from(policies)), columns, draw(rows))


@st.composite
def chains(draw, longest=3, policies=POLICIES):
    names = list(RESULTS)[: draw(st.integers(1, longest))]
    own = [draw(tables(name, names[:place], policies)) for place, name in enumerate(names)]
    return Chain(own, draw(st.booleans()))
