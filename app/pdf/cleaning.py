"""Clean one PDF in this process. The server does it through `cleaners`, under limits."""

import hashlib
import io
import mmap
import re
from contextlib import closing
from typing import BinaryIO

import pikepdf
import pypdfium2

from app.pdf.framing import pdf_span
from app.pdf.outcomes import DAMAGED, EMPTY, NEEDS_PASSWORD, NO_PAGES, PORTFOLIO, BadPdf, Cleaned
from app.pdf.scrubbing import scrub

_MOST_CHARACTERS = 10_000


def clean_pdf(source: BinaryIO, target: BinaryIO) -> Cleaned:
    """Write a clean copy of one real file to another, or raise `BadPdf`."""
    if not source.seek(0, io.SEEK_END):
        raise BadPdf(EMPTY)
    with mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as data:
        pdf_span(data)
    source.seek(0)
    target.seek(0)
    target.truncate()
    try:
        with pikepdf.open(source) as pdf:
            if "/Collection" in pdf.Root:
                raise BadPdf(PORTFOLIO)
            if not (pages := len(pdf.pages)):
                raise BadPdf(NO_PAGES)
            scrub(pdf)
            pdf.save(
                target, compress_streams=False, fix_metadata_version=False, deterministic_id=True
            )
        size = target.tell()
        target.seek(0)
        sha256 = hashlib.file_digest(target, "sha256").hexdigest()  # type: ignore[arg-type]
        return Cleaned(size, pages, sha256, _first_page_text(target))
    except pikepdf.PasswordError:
        raise BadPdf(NEEDS_PASSWORD) from None
    except (pikepdf.PdfError, pypdfium2.PdfiumError):
        raise BadPdf(DAMAGED) from None


def _first_page_text(file: BinaryIO) -> str:
    with closing(pypdfium2.PdfDocument(file)) as document:
        text = document[0].get_textpage().get_text_range()[:_MOST_CHARACTERS]
    return re.sub("[\0\r\ud800-\udfff\ufffe]", "", text)
