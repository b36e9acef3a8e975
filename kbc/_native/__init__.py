"""The inner loops, in C++. Variables count from 1 and literals are signed, as in DIMACS."""

from kbc._native._bindings import *  # noqa: F403
