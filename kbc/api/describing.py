"""The description of a base from which the configurator page builds its controls.

The server sends it as the JSON of the route `/base`, and a shipped module has it built in. Both get
it from here, so that the page sees the same thing from either.
"""

from dataclasses import asdict
from pathlib import PurePath

from kbc.api.configuring import Configuring
from kbc.report.values import Fields, domain_fields, owner_of, wide_among


def unlisted_variables(base: Configuring) -> frozenset[str]:
    """Return the variables whose values a brief reply gives only as ranges."""
    return frozenset(name for name, own in wide_among(base.domains).items() if own.kind != "text")


def describe(base: Configuring, file: str, form: str, *, complete: bool, brief: bool) -> Fields:
    """List the names. A `brief` list lacks the values and atoms of variables that have many."""
    atoms, variables, domains = base.atoms, base.variables, base.domains
    wide = wide_among(domains) if brief and unlisted_variables(base) else {}
    return {
        "name": PurePath(file).name,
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
        "form": form,
        "complete": complete,
    }
