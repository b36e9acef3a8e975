"""Writes the configurator page as one HTML file that needs no server.

It is the page that `kbc serve` shows, with `local.js` in place of `backend.js`, so that the
JavaScript module from `module.py` answers its questions. The script and the style are put inline,
under a content security policy that allows only those two.
"""

import base64
import hashlib
import re
from importlib.resources import files

from kbc.conversion.joining import joined

_STYLE_LINK = '<link rel="stylesheet" href="page.css">'
_SCRIPT_LINK = '<script type="module" src="page.js"></script>'
# In an inline script or style, these would end the element or change how the rest is parsed.
_MARKUP = re.compile(r"</?(?:script|style)|<!--", re.IGNORECASE)


def page_text(module: str) -> str:
    """Return the page, given the text of the module that answers its questions."""

    def read(name: str) -> str:
        return module if name == "configurator.js" else _asset(name.replace("backend.", "local."))

    style, script = "\n" + _asset("page.css"), "\n" + joined("page.js", read)
    assert not _MARKUP.search(style + script), "the module must escape the names in its data"
    policy = (
        f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    head, rest = _asset("index.html").split(_STYLE_LINK)
    between, tail = rest.split(_SCRIPT_LINK)
    return (
        f'{head}<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f'<style>{style}</style>{between}<script type="module">{script}</script>{tail}'
    )


def _asset(name: str) -> str:
    return files("kbc").joinpath("page", name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    """Return the hash by which a content security policy allows an inline element."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
