"""Clean one PDF in this process. The server does it through `cleaners`, under limits."""

import hashlib
import io
import mmap
import re
from contextlib import closing
from typing import BinaryIO

import pikepdf
import pypdfium2

from app.pdf.framing import find_ending
from app.pdf.outcomes import DAMAGED, EMPTY, NEEDS_PASSWORD, NO_PAGES, PORTFOLIO, BadPdf, Cleaned
from app.pdf.scrubbing import as_list, scrub

_MOST_CHARACTERS = 10_000
_NOT_TEXT = re.compile("[\0\r\ud800-\udfff\ufffe]")  # PDFium has U+FFFE where a word is broken.
_LEAST_SIZE = 1 << 18
_LOSSES = re.compile("treating stream as empty|Pages tree includes non-dictionary")
"""How qpdf warns that its repair has lost a stream or a page."""


def clean_pdf(source: BinaryIO, target: BinaryIO) -> Cleaned:
    """Write a clean copy of one real file to another, or raise `BadPdf`."""
    try:
        with pikepdf.open(_fit_for_qpdf(source), inherit_page_attributes=False) as pdf:
            pages = _count_pages(pdf)
            scrub(pdf)
            _save(pdf, target)
            if any(map(_LOSSES.search, pdf.get_warnings())):
                raise BadPdf(DAMAGED)
        size = target.seek(0, io.SEEK_END)
        return Cleaned(size, pages, _sha256(target), _first_page_text(target))
    except pikepdf.PasswordError:
        raise BadPdf(NEEDS_PASSWORD) from None
    except (pikepdf.PdfError, RuntimeError, ValueError):  # PDFium raises a RuntimeError.
        raise BadPdf(DAMAGED) from None


def _fit_for_qpdf(source: BinaryIO) -> BinaryIO:
    """Check that the file holds a whole PDF, and return it or a copy that qpdf won't misread.

    qpdf ignores objects whose numbers are high for the file's size, as in a page taken from a
    book. So a small file is padded with a comment.
    """
    if not (size := source.seek(0, io.SEEK_END)):
        raise BadPdf(EMPTY)
    source.seek(0)
    with mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as data:
        ending = find_ending(data)
        if size >= _LEAST_SIZE:
            return source
        comment = b"%" * (_LEAST_SIZE - ending.start)
        return io.BytesIO(b"\n".join([data[: ending.start], comment, data[ending], b""]))


def _count_pages(pdf: pikepdf.Pdf) -> int:
    if "/Collection" in pdf.Root:
        raise BadPdf(PORTFOLIO)
    stated = pdf.Root.Pages.get("/Count")  # Read it first, since qpdf may drop pages in silence.
    if isinstance(stated, int) and len(pdf.pages) < stated:
        raise BadPdf(DAMAGED)
    if not pdf.pages:
        raise BadPdf(NO_PAGES)
    return len(pdf.pages)


def _save(pdf: pikepdf.Pdf, target: BinaryIO) -> None:
    """Write what can be reached, with each stream as it is, and nothing that varies.

    qpdf's `deterministic_id` would do too, but under it a failed write aborts the process, and a
    full disk would look like a bad PDF.
    """
    pdf.trailer.ID = [_fingerprint(pdf)] * 2
    target.seek(0)
    target.truncate()
    pdf.save(
        target,
        compress_streams=False,
        stream_decode_level=pikepdf.StreamDecodeLevel.none,
        object_stream_mode=pikepdf.ObjectStreamMode.disable,
        fix_metadata_version=False,
        static_id=True,
    )
    target.flush()


def _fingerprint(pdf: pikepdf.Pdf) -> bytes:
    """Return an id made from the first page. Viewers remember a reader's place by it."""
    contents = as_list(pdf.pages[0].obj.get("/Contents"))
    digest = hashlib.sha256()
    for part in contents:
        if isinstance(part, pikepdf.Stream):
            digest.update(part.read_raw_bytes())
    return digest.digest()[:16]


def _sha256(file: BinaryIO) -> str:
    file.seek(0)
    digest = hashlib.sha256()
    while chunk := file.read(1 << 18):
        digest.update(chunk)
    return digest.hexdigest()


def _first_page_text(file: BinaryIO) -> str:
    with closing(pypdfium2.PdfDocument(file)) as document:
        text = document[0].get_textpage().get_text_range()
    return _NOT_TEXT.sub("", text[:_MOST_CHARACTERS])
