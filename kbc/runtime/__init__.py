"""Where work runs: child processes, pools of workers, a cluster, and the memory that they use.

`isolation` runs libraries that cannot be interrupted in a child process. `pool` runs tasks in
parallel under one budget, on threads or on any executor, and `cluster` makes such an executor of a
dask cluster. `memory` measures and limits the memory in use, and `log` reports which method
answered. Nothing here knows about rules.
"""
