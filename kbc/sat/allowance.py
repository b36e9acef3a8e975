"""How long kbc's own solver may try a question before CaDiCaL gets it.

Neither is always the faster. CaDiCaL is by far on circuits, and kbc's solver often is on random or
easy clauses. So kbc's solver begins with one allowance for all its hard questions. Once that is
used up CaDiCaL leads, and now and then kbc's solver tries a question that CaDiCaL has just
answered. If it is clearly quicker in that trial, it earns a new allowance.
"""

from kbc import efforts

# A question that takes no more than this, about 2 ms, is easy and is not charged for.
_EASY, _EASY_PER_CLAUSE = 150_000, 10
# While CaDiCaL leads, a question still gets one pass over the clauses, and this part of what
# CaDiCaL usually takes.
_ONE_PASS, _ONE_PASS_PER_CLAUSE, _PARTS_WHILE_BEHIND = 2000, 2, 64
# The trials may cost this part of CaDiCaL's work. Each lost one halves it, down to a limit.
_PARTS_FOR_TRIALS, _MOST_PARTS_FOR_TRIALS = 10, 80
# A trial is won in this share of CaDiCaL's effort. The first win earns so many times that effort,
# and each in a row twice as much as the last.
_SHARE_TO_WIN, _FIRST_PRIZE = 0.6, 4
# The usual effort is an average over about this many questions.
_QUESTIONS_REMEMBERED = 8


def first_allowance(clauses: int) -> int:
    """Return the effort up to which a question is never handed over."""
    return efforts.OWN_EFFORT + efforts.OWN_EFFORT_PER_CLAUSE * clauses


class Allowance:
    """The account of kbc's own solver, in counted work.

    Attributes:
        first: The allowance that it begins with.
    """

    def __init__(self, clauses: int) -> None:
        self.first = self._left = first_allowance(clauses)
        self._easy = min(self.first, _EASY + _EASY_PER_CLAUSE * clauses)
        self._one_pass = _ONE_PASS + _ONE_PASS_PER_CLAUSE * clauses
        self._usual = 0  # the effort of a question that is answered elsewhere
        self._saved, self._parts, self._prize = 0, _PARTS_FOR_TRIALS, _FIRST_PRIZE
        self.turn = self.first  # the effort for the next question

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
