"""Decides how long kbc's own solver may try a question before CaDiCaL gets it.

Neither is always the faster. CaDiCaL is far faster on hardware circuits, and kbc's solver often
wins on random or easy clauses. So kbc's solver begins with one *allowance* of effort for all its
hard questions together. Once that is used up, CaDiCaL leads. Now and then kbc's solver gets a
*trial* at a question that CaDiCaL has just answered, and earns a new allowance if it is clearly the
quicker.
"""

from kbc import efforts

# A question that takes no more than this, about 2 ms, is easy and is not charged for.
_EASY, _EASY_PER_CLAUSE = 150_000, 10
# While CaDiCaL leads, kbc's solver still gets enough for one pass over the clauses, plus CaDiCaL's
# usual effort divided by the last number.
_ONE_PASS, _ONE_PASS_PER_CLAUSE, _PARTS_WHILE_BEHIND = 2000, 2, 64
# Trials may cost CaDiCaL's effort divided by the first number. Each lost trial doubles that
# divisor, up to the second number.
_PARTS_FOR_TRIALS, _MOST_PARTS_FOR_TRIALS = 10, 80
# To win a trial, kbc's solver must answer within this share of CaDiCaL's effort. The first win
# earns the second number times CaDiCaL's effort, and each further win in a row twice as much.
_SHARE_TO_WIN, _FIRST_PRIZE = 0.6, 4
# CaDiCaL's usual effort is a moving average over about this many questions.
_QUESTIONS_REMEMBERED = 8


def first_allowance(clauses: int) -> int:
    """Return the effort up to which a question is never handed over."""
    return efforts.OWN_EFFORT + efforts.OWN_EFFORT_PER_CLAUSE * clauses


class Allowance:
    """The effort that kbc's own solver has left for hard questions.

    Attributes:
        first: The allowance that it begins with.
        turn: The effort that it may spend on the next question.
    """

    def __init__(self, clauses: int) -> None:
        self.first = self._left = first_allowance(clauses)
        self._easy = min(self.first, _EASY + _EASY_PER_CLAUSE * clauses)
        self._one_pass = _ONE_PASS + _ONE_PASS_PER_CLAUSE * clauses
        self._usual = 0  # the average effort of the questions that were handed over
        # The effort saved up for a trial, the divisor for saving, and the factor for a win.
        self._saved, self._parts, self._prize = 0, _PARTS_FOR_TRIALS, _FIRST_PRIZE
        self.turn = self.first

    def charge(self, spent: int) -> None:
        """Record a question that kbc's solver has answered with this effort."""
        if spent > self._easy:
            self._set(self._left - spent)

    def hand_over(self, spent: int) -> None:
        """Record a question that was answered elsewhere with this effort."""
        self._usual += (spent - self._usual) // (_QUESTIONS_REMEMBERED if self._usual else 1)
        self._saved += spent // self._parts
        self._set(0)

    def trial(self, spent: int) -> int:
        """Return the effort for a trial at a question that took CaDiCaL `spent`, or 0 for none."""
        effort = int(_SHARE_TO_WIN * spent)
        # An unusually easy question says little about the others.
        is_due = 2 * spent >= self._usual and (self._saved >= effort or self._prize > _FIRST_PRIZE)
        return effort if is_due and self.first else 0

    def judge(self, spent: int, is_won: bool) -> None:
        """Record the outcome of a trial at a question that took CaDiCaL `spent`."""
        self._saved = 0
        if is_won:
            self._set(self._prize * spent)
            self._parts, self._prize = _PARTS_FOR_TRIALS, 2 * self._prize
        else:
            self._parts, self._prize = min(2 * self._parts, _MOST_PARTS_FOR_TRIALS), _FIRST_PRIZE

    def _set(self, left: int) -> None:
        self._left = max(left, 0)
        if self._left:
            # However much is left, one hopeless question must not waste it all.
            self.turn = min(self._easy + self._left, max(self.first, _FIRST_PRIZE * self._usual))
        else:
            self.turn = min(self.first, self._one_pass + self._usual // _PARTS_WHILE_BEHIND)
