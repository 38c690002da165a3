"""Refuse a file that is no PDF or is cut short, from its bytes alone."""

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

_END = re.compile(rb"startxref\s*+(\d*+\s*+%%EOF|\d+\s)")
_MORE_OBJECTS = re.compile(rb"\d\s+obj\b|\bxref\b|endstream")
_START_OF_MORE = re.compile(rb"([\s\0]|%[^\r\n]*+)*+(([1-9]|0 )[\d\s]*+(ob?)?|xr?e?)\0*")
_LINEARIZED = re.compile(rb"/Linearized\b.*?/Prev\s+(\d{1,15})", re.DOTALL)
_ATTACHED_PDF = re.compile(rb"stream\r?\n%PDF-")
_STREAM_START = re.compile(rb">>\s*stream[\r\n]")


def find_ending(data: mmap) -> slice:
    """Return the place of the PDF's last lines. Only junk can follow them.

    qpdf would rebuild a file that is cut short from what is left, and lose pages or figures in
    silence. A whole PDF ends by saying where its index is. But so does each earlier revision, the
    first part of a linearized file, and a PDF that is attached to it.
    """
    _check_kind(data[:_HEADER_WITHIN])
    ending = _END.match(data, max(data.rfind(b"startxref"), 0))
    if not ending:
        raise BadPdf(CUT_SHORT)
    end = ending.end()
    if _starts_a_revision(data, end) or _ends_first_part(data, end) or _ends_attachment(data, end):
        raise BadPdf(CUT_SHORT)
    return slice(ending.start(), end)


def _starts_a_revision(data: mmap, end: int) -> bool:
    return bool(_MORE_OBJECTS.search(data, end) or _START_OF_MORE.fullmatch(data, end))


def _ends_first_part(data: mmap, end: int) -> bool:
    """Return whether the file is linearized, and its main index would lie beyond the end."""
    start = data.find(b"/Linearized", 0, 2 * _HEADER_WITHIN)
    main_index = start >= 0 and _LINEARIZED.match(data, start, data.find(b"startxref"))
    return bool(main_index and int(main_index[1]) > end)


def _ends_attachment(data: mmap, end: int) -> bool:
    """Return whether a PDF starts inside a stream that is still open at the end."""
    header = data.rfind(b"%PDF-", 0, end)
    if not _ATTACHED_PDF.search(data, max(header - 8, 0), header + 5):
        return False
    rest = data[header:end]
    return rest.count(b"endstream") <= len(_STREAM_START.findall(rest))


def _check_kind(head: bytes) -> None:
    for signature, refusal in _OTHER_KINDS.items():
        if re.match(signature, head, re.DOTALL):
            raise BadPdf(refusal)
    if b"%PDF-" in head:
        return
    if _WEB_PAGE.search(head):
        raise BadPdf(
            "It is a web page, perhaps one that asks you to sign in, and not a PDF. "
            "Download the paper itself, and send that."
        )
    raise BadPdf(f"It is not a PDF. {_SAVE_AS_PDF}")
