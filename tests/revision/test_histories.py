"""Long histories of every kind of edit, each held to a reading of its text by truth tables."""

import re
from contextlib import suppress
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests import logic

NAMES = "abcd"
WORLDS = [dict(zip(NAMES, row, strict=True)) for row in product((False, True), repeat=len(NAMES))]
EVERY = frozenset(range(len(WORLDS)))
LINE = re.compile(r"(?:\[weight (\d)\] )?(\w+): (.*)")


def worlds_of(formula):
    code = formula.replace("!", " not ").replace("&", " and ").replace("|", " or ")
    return frozenset(n for n, world in enumerate(WORLDS) if eval(code, {}, world))


class Reading:
    """What a text means, by the definitions alone."""

    def __init__(self, text):
        self.worlds, self.weights, self.markers, self.separate = {}, {}, {}, set()
        for line in text.splitlines():
            if line.startswith("separate "):
                self.separate.add(int(line.removeprefix("separate ab_R")))
            elif line.startswith("weaken "):  # Only dropping a rule is written like that here.
                self.worlds[line.split()[1]] = EVERY
            elif match := LINE.fullmatch(line):
                weight, name, body = match.groups()
                parts = body.split(" unless ")
                self.weights[name] = int(weight or 1)
                self.worlds[name] = worlds_of("|".join(p for p in parts if "ab_R" not in p))
                for marker in re.findall(r"ab_R(\d+)", body):
                    self.markers.setdefault(int(marker), []).append(name)
        marked = {name for own in self.markers.values() for name in own}
        self.firm = [name for name in self.worlds if name not in marked]
        self.beliefs, self.hidden = self.models(self.firm), set()
        for marker in sorted(self.markers, reverse=True) if self.beliefs else ():
            own = sorted(self.markers[marker], key=lambda name: -self.weights[name])
            for group in [[name] for name in own] if marker in self.separate else [own]:
                if left := self.beliefs & self.models(group):
                    self.beliefs = left
                else:
                    self.hidden.update(group)

    def models(self, names):
        return EVERY.intersection(*(self.worlds[name] for name in names))

    def cheapest_fixes(self, new):
        sets = (set(c) for n in range(len(self.firm) + 1) for c in combinations(self.firm, n))
        fixes = [fix for fix in sets if new & self.models(set(self.firm) - fix)]
        costs = [sum(map(self.weights.get, fix)) for fix in fixes]
        return [fix for fix, cost in zip(fixes, costs, strict=True) if cost == min(costs)]


def formula(rng):
    literals = [
        rng.choice(("", "!")) + name for name in rng.sample(NAMES, rng.choice((1, 2, 2, 3)))
    ]
    return rng.choice((" & ", " & ", " | ")).join(literals)


def rules(rng, prefix, count):
    weights = (rng.choice(("", "", "[weight 2] ")) for _ in range(count))
    return "".join(f"{w}{prefix}{n}: {formula(rng)}\n" for n, w in enumerate(weights))


def names(rules):
    return {rule.name for rule in rules}


def edit(base, before, rng, step, policies):
    """Make a random edit, and check what is special to its kind."""
    kind, how = rng.randrange(9), {"policy": rng.choice(policies)}
    if kind == 0 and before.worlds:
        return base.retract(rng.choice(list(before.worlds)))
    if kind == 1 and rng.random() < 0.4:
        tidied = base.tidy()
        assert (names(tidied.dropped), tidied.base.markers) == (before.hidden, ())
        assert base.diff(tidied.base).relation == "equivalent"
        return tidied
    if kind == 2:
        other = kbc.parse(rules(rng, f"m{step}_", 2)).repair(**how).base
        merged = kbc.merge([base, other], ranked=rng.random() < 0.5, **how)
        before.hidden |= Reading(other.text).hidden
        return merged
    if kind == 3 and how["policy"] != "widtio":
        return base.contract(formula(rng), **how)
    new, name = formula(rng), f"n{step}"
    revised = base.revise(new, name=name, trust_base=kind == 4, **how)
    if how["policy"] == "minimal":
        fixes = before.cheapest_fixes(worlds_of(new))
        assert (names(revised.weakened) in fixes, revised.tied) == (True, len(fixes) > 1)
    if "widtio" not in policies:
        undone = revised.base.retract(name)
        assert undone.base.text == base.text
        assert names(undone.restored) == names(revised.switched_off)
        assert names(undone.switched_off) == names(revised.restored)
    return revised


@pytest.mark.parametrize("policies", ["minimal", "minimal full-meet", "minimal full-meet widtio"])
@given(rng=logic.randoms, newline=st.sampled_from(["\n", "\r\n"]))
def test_histories(policies, rng, newline):
    policies = policies.split()
    text = f"atoms {', '.join(NAMES)}  # all of them\n{rules(rng, 'r', 4)}".replace("\n", newline)
    base = kbc.parse(text).repair(policy=policies[-1]).base
    for step in range(12):
        before = Reading(base.text)
        with suppress(kbc.Refused):
            change = edit(base, before, rng, step, policies)
            base, after = change.base, Reading(change.base.text)
            assert [WORLDS[n] for n in sorted(after.beliefs)] == sorted(
                base.models(), key=lambda model: [model[name] for name in NAMES]
            )
            assert names(base.hidden()) == after.hidden
            assert names(change.switched_off) == after.hidden - before.hidden
            assert names(change.restored) == before.hidden - after.hidden - names(change.dropped)
            if policies == ["minimal"]:
                assert not any(after.beliefs & after.worlds[name] for name in after.hidden)
