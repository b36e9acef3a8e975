"""Counts, lists and samples the models of a base, and finds its backbone.

`models` answers the unweighted questions. `weighing` prepares a user's weights for `weighted`,
which does the arithmetic. `results` has the public `Backbone`. The choice of a circuit to count on
is made in `kbc.planning.counts`.
"""
