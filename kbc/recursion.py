"""Recursion that no input can make too deep."""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

# Such a function calls another by yielding its generator, and is sent the result.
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
