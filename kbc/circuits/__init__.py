"""What can be worked out on a circuit: counts, and the models within limits on sums."""
