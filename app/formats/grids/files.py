"""Tell from a file's bytes what kind of file it is, and split it into grids."""

import io
from dataclasses import dataclass, field
from zipfile import ZipFile

from app.formats.errors import Malformed, Oversized
from app.formats.grids import xml_spreadsheet
from app.formats.grids.csv_text import csv_grids
from app.formats.grids.decoding import decode
from app.formats.grids.grid import Grid
from app.formats.grids.json_items import json_grids, looks_like_json
from app.formats.grids.xls_and_ods import calamine_grids
from app.formats.grids.xlsx import xlsx_grids
from app.schemas import limits

_ZIP = b"PK\x03\x04"
_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class SplitFile:
    grids: list[Grid]
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)


def split_file(data: bytes, encoding: str | None) -> SplitFile:
    if data.startswith(_OLD_OFFICE_FILE):
        return SplitFile(calamine_grids(data))
    if data.startswith(_ZIP):
        return SplitFile(_zipped_workbook(data))

    decoded = decode(data, encoding)
    text = decoded.text
    warnings: list[str] = []
    if text.lstrip().startswith(("<?xml", "<?mso", "<!DOCTYPE", "<html", "<Workbook", "<ss:")):
        if xml_spreadsheet.NAMESPACE not in text[:2_000]:
            raise Malformed(
                "This is XML or a web page. Open it in a spreadsheet, and save it as .xlsx."
            )
        grids = xml_spreadsheet.xml_grids(text)
    elif looks_like_json(text):
        grids, warnings = json_grids(text)
    else:
        grids = csv_grids(text)
    if decoded.warning:
        warnings.append(decoded.warning)
    return SplitFile(grids, decoded.encoding, warnings)


def _zipped_workbook(data: bytes) -> list[Grid]:
    no_workbook = Malformed(
        "This is a zip file, but no .xlsx workbook. Unpack it, and import one file at a time."
    )
    try:
        parts = ZipFile(io.BytesIO(data)).infolist()
    except Exception:  # A damaged file can fail anywhere in zipfile.
        raise no_workbook from None
    if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES:
        raise Oversized(
            f"A workbook may unpack to {limits.WORKBOOK_BYTES // limits.MEGABYTE} MiB at most. "
            "Save the sheet as CSV."
        )
    names = {part.filename for part in parts}
    if "content.xml" in names:  # LibreOffice's .ods.
        return calamine_grids(data)
    if "[Content_Types].xml" not in names:
        raise no_workbook
    return xlsx_grids(data)
