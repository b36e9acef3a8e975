"""Classical questions: whether a formula follows, and why."""
