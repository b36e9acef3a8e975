"""The turns that kbc's own solver gets, simulated with a fixed cost for each solver."""

import pytest

from kbc.sat.allowance import Allowance

QUESTIONS = 400


def total_effort(own, cadical):
    allowance, total = Allowance(1000), 0
    for _ in range(QUESTIONS):
        total += min(own, allowance.turn)
        if own <= allowance.turn:
            allowance.charge(own)
            continue
        allowance.hand_over(cadical)
        total += cadical
        if trial := allowance.trial(cadical):
            total += min(own, trial)
            allowance.judge(cadical, own <= trial)
    return total - allowance.first


@pytest.mark.parametrize("cadical", [300_000, 5_000_000, 100_000_000])
@pytest.mark.parametrize("factor", [0.1, 0.4, 1.5, 10, 1000])
def test_a_long_series_costs_little_more_than_the_quicker_solver(cadical, factor):
    own = int(factor * cadical)
    assert total_effort(own, cadical) < (1.4 if factor < 1 else 1.2) * QUESTIONS * min(own, cadical)


def test_easy_questions_never_use_the_allowance_up():
    assert total_effort(100_000, 1) == QUESTIONS * 100_000 - Allowance(1000).first
