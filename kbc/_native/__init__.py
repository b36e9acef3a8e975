"""The C++ kernels. Variables count from 1 and literals are signed, as in DIMACS."""

from kbc._native._kernels import *  # noqa: F403
