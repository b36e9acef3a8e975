"""Reads from a workbook's XML what python-calamine does not report.

That library gives a cell as empty if it holds an error, or a formula that was never calculated, and
an empty price would count as 0. It knows neither the merged cells of an .ods file nor the units
that number formats show. It also allocates every cell that a sheet spans, so the size must be
checked first.

`excel` and `open_document` each produce a `survey.Survey` of a sheet, through the same methods.
`number_formats` finds the units.
"""

import io
import zipfile
import zlib
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

from kbc.formats.workbooks.excel import Excel
from kbc.formats.workbooks.open_document import OpenDocument
from kbc.limits import MAX_FILE_BYTES

UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    expat.ExpatError,
    LookupError,
    ValueError,
    RuntimeError,
    EOFError,
    OSError,
)


def open_workbook(data: bytes) -> Excel | OpenDocument:
    """Open an .xlsx or .ods file. This, and what it returns, may raise one of UNREADABLE."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise ValueError("too large")
    return (OpenDocument if "content.xml" in archive.namelist() else Excel)(archive, data)
