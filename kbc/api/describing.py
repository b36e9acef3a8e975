"""What a configurator page must know of a base: the JSON of the route `/base`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from kbc.report.values import Fields, domain_fields, owner_of, wide_among

# This is a `CompiledBase`, which cannot be named here since its own methods call this module.
Compiled = Any


def unlisted_variables(base: Compiled) -> frozenset[str]:
    """Return the variables whose values a brief reply gives only as ranges."""
    return frozenset(name for name, own in wide_among(base.domains).items() if own.kind != "text")


def describe(base: Compiled, brief: bool) -> Fields:
    """List the names. A `brief` list lacks the values and atoms of variables that have many."""
    atoms, variables, domains = base.atoms, base.variables, base.domains
    wide = wide_among(domains) if brief and unlisted_variables(base) else {}
    return {
        "name": PurePath(base.base.files[0]).name,
        "atoms": [atom for atom in atoms if not owner_of(atom, wide)] if wide else atoms,
        "variables": {
            name: own
            for name, own in variables.items()
            if isinstance(own, tuple) and name not in wide
        },
        "domains": {
            name: domain_fields(domains[name]) | {"position": position}
            for position, name in enumerate(variables)
            if name in domains
        },
        "quantities": base.quantities,
        "features": [asdict(feature) for feature in base.features()] or None,
        "abnormal": list(base.abnormal),
        "labels": base.labels,
        "form": base.form,
        "complete": base.complete,
    }
