"""Finds the currency, unit or percent sign that a workbook shows beside a number.

Such a unit is part of the cell's format and not of its value, so python-calamine does not give it.
"""

import re

# The units of Excel's built-in formats, which a file refers to by number and need not define.
BUILT_IN = {**dict.fromkeys(["5", "6", "7", "8", "42", "44"], "$"), "9": "%", "10": "%"}
_PART = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^-\]]*)[^\]]*\]'
    r"|\[[^\]]*\]|[_*].|(?i:general|e[-+])|(?P<other>.)"
)
_PUNCTUATION = re.compile(r"[-−+()\s.,'’]")


def unit_in_format(code: str) -> str:
    """Return what a format such as `#,##0.00 "kg"` adds to a positive number."""
    shown = []
    for part in _PART.finditer(code):
        if part["other"] == ";":
            break
        if part["other"] not in ("#", "0", "?", "@", "/"):
            shown.append(part[part.lastgroup] if part.lastgroup else "")
    return _PUNCTUATION.sub("", "".join(shown))


def unit_in_text(shown: str) -> str:
    """Return what is not the number in a text such as `1.200,50 kg`."""
    return _PUNCTUATION.sub("", re.sub(r"[0-9]+([eE][-+][0-9]+)?|[#/]", "", shown))
