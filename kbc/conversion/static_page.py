"""The configurator page as one file: the server's own page, with a module for its back end."""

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
    """Return the page around the text of a module. Its policy lets it load nothing else."""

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
    """Name an inline element as a content security policy does."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
