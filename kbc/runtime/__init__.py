"""Where work runs: child processes, pools of workers, a cluster, and the memory that they use."""
