"""Finds likely mistakes in a base, even one that is consistent.

`linting` runs the checks in turn and words their `results`. The checks on models are in `anomalies`
and `dead_ranges`, and those on tables and outputs in `decisions`. `names` (with `spelling`) and
`prices` look only at what was written. `places` says where a finding points.
"""
