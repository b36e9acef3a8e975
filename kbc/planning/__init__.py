"""How a question is answered. A capability says what it needs, and this package picks the route.

`conditions` brings facts into one normal form, so that their spelling does not matter. `questions`
lists the routes that could answer, and `turns` lets those take turns with growing effort. `counts`
picks the circuit for a count, and `cache` owns the circuits that have been compiled on the way.
"""
