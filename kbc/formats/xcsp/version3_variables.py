"""Reads the <variables> of XCSP3: single integer variables, and arrays of them.

Each cell of an array becomes a variable with a name such as `x[2][0]`. The cells share the array's
domain, or get their own from its <domain> children. A cell that gets none is a *hole*, which is
not a variable.
"""

import re
from itertools import product
from math import prod

from kbc.formats.xcsp.domains import QUOTED_CHARACTERS, ranges_of, size_of
from kbc.formats.xcsp.instance import Instance, cell_name
from kbc.formats.xcsp.schema import unsupported
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.limits import MAX_ATOMS


def read_variables(instance: Instance, section: Element) -> None:
    for element in section.children:
        kind = element.attributes.get("type", "integer")
        if element.tag not in ("var", "array") or kind != "integer":
            raise unsupported(element, f"<{element.tag}> of type {kind}")
        _declare(instance, element, _domain_holder(element, section))


def _domain_holder(element: Element, section: Element) -> Element:
    """Return the element that states the domain: this one, or the one that its `as` names."""
    name = element.attributes.get("as")
    if not name:
        return element
    holder = next((each for each in section.children if each.attributes.get("id") == name), None)
    if holder is None or holder.children:
        raise unsupported(element, "`as` for several domains, or for one that is not there,")
    return holder


def _declare(instance: Instance, element: Element, holder: Element) -> None:
    """Declare each cell of an <array>. A <var> is treated as an array with no dimensions."""
    name = element.attributes.get("id", "")
    domain = ranges_of(holder.text, element)
    sizes = list(map(int, re.findall(r"\[([0-9]{1,9})\]", element.attributes.get("size", ""))))
    if instance.value_count + prod(sizes) * max(size_of(domain), 1) > MAX_ATOMS:
        raise Mistake(
            element.start, f"there are more than {MAX_ATOMS:,} values in all", "use fewer"
        )
    instance.arrays[name] = sizes
    cells = [cell_name(name, cell) for cell in product(*map(range, sizes))]
    if holder.children:
        domains = _cell_domains(instance, element, cells)
    else:
        domains = dict.fromkeys(cells, domain)
    for cell in cells:
        if cell in domains:
            instance.declare(cell, domains[cell], element)
        else:
            instance.holes.add(cell)


def _cell_domains(instance: Instance, array: Element, cells: list[str]) -> dict[str, list[range]]:
    """Read the <domain> children of an array. The one `for="others"` serves the remaining cells."""
    domains: dict[str, list[range]] = {}
    known, others = set(cells), None
    for child in array.children:
        domain = ranges_of(child.text, child)
        subject = child.attributes.get("for", "").strip()
        if subject == "others" and others is None:
            others = domain
            continue
        for cell in instance.expand(subject, child) or [subject]:
            if cell not in known or domains.setdefault(cell, domain) is not domain:
                message = f"'{cell[:QUOTED_CHARACTERS]}' is no cell here, or has two domains"
                raise Mistake(child.start, message, 'write for="x[0..2]" or for="others"')
    return domains if others is None else dict.fromkeys(cells, others) | domains
