"""Timing, and tables in Markdown."""

import contextlib
import gc
import multiprocessing
import os
import re
import statistics
import time
from pathlib import Path

RUNS = 3
# What the section that is running has to publish.
LINES, FIGURES = [], {}


def timed(work):
    """Seconds, and the result."""
    gc.collect()
    gc.disable()
    try:
        start = time.perf_counter()
        result = work()
        return time.perf_counter() - start, result
    finally:
        gc.enable()


def median_of(measure, runs=RUNS):
    """`measure` gives seconds and a result."""
    times, results = zip(*(measure() for _ in range(runs)), strict=True)
    return statistics.median(times), results[-1]


def median_time(work, runs=RUNS):
    return median_of(lambda: timed(work), runs)


def in_child(generate, seconds):
    """What a generator yields within the time. A peer cannot be stopped from inside."""
    ours, theirs = multiprocessing.Pipe(duplex=False)

    def serve():
        for stream in (1, 2):  # peers print
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        for item in generate():
            theirs.send(item)

    child = multiprocessing.get_context("fork").Process(target=serve)
    child.start()
    theirs.close()
    deadline, items = time.perf_counter() + seconds, []
    with contextlib.suppress(EOFError):
        while (left := deadline - time.perf_counter()) > 0 and ours.poll(left):
            items.append(ours.recv())
    child.kill()
    child.join()
    return items


def peak_megabytes():
    """Not getrusage, whose peak a child inherits from its parent."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def agree(what, ours, theirs):
    if ours != theirs:
        raise SystemExit(f"WRONG ANSWER: {what}")


def figure(value):
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def say(line):
    LINES.append(line)
    print(line, flush=True)


class Table:
    """Prints each row as it comes."""

    def __init__(self, title, *headings):
        say(f"\n{title}:\n")
        self.row(*headings)
        say("|---" * len(headings) + "|")

    def row(self, *cells):
        say("| " + " | ".join(map(figure, cells)) + " |")


def summarise(what, ratios, headline=None):
    """`ratios` maps each base to how many times faster kbc was. `headline` is a key in pages."""
    if not ratios:
        return
    mean, worst = statistics.geometric_mean(ratios.values()), min(ratios, key=ratios.get)
    cells = [f"{figure(mean)}x", f"{figure(ratios[worst])}x ({worst})"]
    if headline:
        FIGURES[headline] = cells
    # A headline stands once, in the summary.
    (print if headline else say)(f"\n{what[0].upper()}{what[1:]}: {cells[0]}, worst {cells[1]}.")
