"""The options --jobs and --cluster, and the threads or dask workers that they ask for."""

from contextlib import AbstractContextManager, nullcontext
from typing import Annotated

import typer

from kbc import Budget
from kbc.runtime.pool import Workers

JobsOption = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        metavar="N",
        help="Share hard work among N threads, here or on the --cluster.",
    ),
]
ClusterOption = Annotated[
    str | None,
    typer.Option(
        "--cluster",
        metavar="ADDRESS",
        help="Send the work to this dask scheduler. Use only one that you trust, since each "
        "side can run code on the other.",
    ),
]


def chosen_workers(
    jobs: int | None, cluster: str | None, budget: Budget
) -> AbstractContextManager[Workers]:
    """Return a context manager for the workers that --jobs and --cluster ask for."""
    if cluster is None:
        return nullcontext(Workers(1 if jobs is None else jobs))
    from kbc.runtime.cluster import connected

    return connected(cluster, jobs, budget)
