"""What python-calamine does not tell of a workbook, read from its XML.

It gives a cell with an error, or a formula that was never worked out, as empty: a price of 0. It
does not know the merged cells of an .ods file, nor the units that number formats show. And it
allocates all that a sheet spans, so the size is found out first.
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
