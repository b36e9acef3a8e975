"""Recursion on a stack of its own (a trampoline), which no input can make too deep.

A formula may be nested 100,000 deep, far beyond Python's own stack. So a function that would
recurse over input is written as a generator: it yields the generator of each inner call, and is
sent that call's result. `run` drives them.
"""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

Steps = Generator[Any, Any, T]


def run(steps: Steps[T]) -> T:
    """Run a `Steps` generator and those that it yields on a stack of their own, however deep."""
    stack = [steps]
    result = None
    while True:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            if not stack:
                final: T = stop.value
                return final
            result = stop.value
