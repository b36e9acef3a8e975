"""Changing a base so that it stays consistent: revision, repair, contraction and merging.

A rule that is in the way is weakened rather than deleted: it gets `unless ab_R1`, where `ab_R1` is
a new atom called a marker. Questions take each marker to be false if it can be, newest first, so a
weakened rule is switched off, or *hidden*, only while something contradicts it.
docs/explanation/revision.md has an example.

The operations are in `revising`, `contracting`, `merging`, `retracting` and `markers`, and
`features` adapts repair and contraction to feature models. Those that give rules up take the same
steps:

1. Choose the rules: `strategies`, with `policies`, `incision` and `anytime`.
2. Edit the user's own text: `weakening`, with `editing`.
3. Read that text back as it would be saved, and check it: `round_trip`, with `ratings`.
4. Report the result: `results`, with `effects` for the rules that went off or came back.
"""
