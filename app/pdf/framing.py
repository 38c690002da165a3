"""Find where a PDF starts and ends in a file, and refuse a file that holds no whole PDF."""

import re
from mmap import mmap

from app.pdf.outcomes import CUT_SHORT, BadPdf

_HEADER_WITHIN = 1024
_SAVE_AS_PDF = "Save or export it as a PDF, and send that."
_OTHER_KINDS = {
    rb"PK\x03\x04": f"It is a Word or ZIP file, and not a PDF. {_SAVE_AS_PDF}",
    rb"\xd0\xcf\x11\xe0|\{\\rtf": f"It is a Word or Office file, and not a PDF. {_SAVE_AS_PDF}",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|RIFF....WEBP|....ftyp(heic|avif|mif1)": (
        f"It is an image, and not a PDF. {_SAVE_AS_PDF}"
    ),
    rb"%!|\xc5\xd0\xd3\xc6": "It is PostScript, and not a PDF. Convert it to a PDF, and send that.",
}
_WEB_PAGE = re.compile(rb"<(!doctype html|html|head|body|script)\b", re.IGNORECASE)
_END = re.compile(rb"startxref\s*\d+\s*(%%EOF)?")
_MORE_OBJECTS = re.compile(rb"\A[\s\0]*(\d[\d\s]*(ob?)?|xr?e?)\Z|\d\s+obj\b|\bxref\b|endstream")


def pdf_span(data: mmap) -> slice:
    """Return the part of the file that is the PDF, without any junk before or after it."""
    start = _start(data[:_HEADER_WITHIN])
    end = _END.match(data, max(data.rfind(b"startxref"), 0))
    if not end or _MORE_OBJECTS.search(data[end.end() :]):
        raise BadPdf(CUT_SHORT)
    return slice(start, end.end())


def _start(head: bytes) -> int:
    for signature, refusal in _OTHER_KINDS.items():
        if re.match(signature, head, re.DOTALL):
            raise BadPdf(refusal)
    if (start := head.find(b"%PDF-")) >= 0:
        return start
    if _WEB_PAGE.search(head):
        raise BadPdf(
            "It is a web page, perhaps one that asks you to sign in, and not a PDF. "
            "Download the paper itself, and send that."
        )
    raise BadPdf(f"It is not a PDF. {_SAVE_AS_PDF}")
