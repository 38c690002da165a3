"""Clean one PDF in this process. The server does it through `cleaners`, under limits."""

import hashlib
import io
import mmap
import re
from contextlib import closing
from typing import Any, BinaryIO

import pikepdf
import pypdfium2

from app.pdf.framing import find_ending
from app.pdf.outcomes import DAMAGED, EMPTY, NEEDS_PASSWORD, NO_PAGES, PORTFOLIO, BadPdf, Cleaned
from app.pdf.scrubbing import scrub

_MOST_CHARACTERS = 10_000
_NOT_TEXT = re.compile("[\0\r\ud800-\udfff\ufffe]")  # PDFium has U+FFFE where a word is broken.
_MOST_JUNK = 512
_LEAST_SIZE = 1 << 18
_LOSSES = re.compile("treating stream as empty|Pages tree includes non-dictionary")
"""How qpdf warns that its repair has lost a stream or a page."""


def clean_pdf(source: BinaryIO, target: BinaryIO) -> Cleaned:
    """Write a clean copy of one real file to another, or raise `BadPdf`."""
    try:
        with pikepdf.open(_fit_for_qpdf(source)) as pdf:
            if "/Collection" in pdf.Root:
                raise BadPdf(PORTFOLIO)
            if not (pages := len(pdf.pages)):
                raise BadPdf(NO_PAGES)
            scrub(pdf)
            sha256 = _save(pdf, target)
            if any(map(_LOSSES.search, pdf.get_warnings())):
                raise BadPdf(DAMAGED)
        return Cleaned(target.tell(), pages, sha256, _first_page_text(target))
    except pikepdf.PasswordError:
        raise BadPdf(NEEDS_PASSWORD) from None
    except (pikepdf.PdfError, pikepdf.DataDecodingError, pypdfium2.PdfiumError):
        raise BadPdf(DAMAGED) from None


def _fit_for_qpdf(source: BinaryIO) -> BinaryIO:
    """Check that the file holds a whole PDF, and return it or a copy that qpdf won't misread.

    qpdf looks for the index only near the end, so junk is cut off. It also ignores objects whose
    numbers are high for the file's size, as in a page taken from a book, so a small file is padded.
    """
    if not (size := source.seek(0, io.SEEK_END)):
        raise BadPdf(EMPTY)
    source.seek(0)
    with mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as data:
        ending = find_ending(data)
        if size - ending.stop <= _MOST_JUNK and size >= _LEAST_SIZE:
            return source
        comment = b"%" * (_LEAST_SIZE - ending.start)
        return io.BytesIO(b"\n".join([data[: ending.start], comment, data[ending], b""]))


def _save(pdf: pikepdf.Pdf, target: BinaryIO) -> str:
    """Write what can be reached, with each stream as it is, and return the hash."""
    target.seek(0)
    target.truncate()
    sink = _Sink(target)
    with io.BufferedWriter(sink, 1 << 18) as buffered:
        pdf.save(
            buffered,
            compress_streams=False,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            fix_metadata_version=False,
            deterministic_id=True,
        )
    if sink.error:
        raise sink.error
    target.flush()
    return sink.digest.hexdigest()


class _Sink(io.RawIOBase):
    """Hashes what it passes on to a file, and keeps an error for later.

    If a write fails under qpdf, the process aborts, and a full disk would look like a bad PDF.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.digest = hashlib.sha256()
        self.error: OSError | None = None

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if not self.error:
            try:
                self._file.write(data)
            except OSError as error:
                self.error = error
            self.digest.update(data)
        return len(data)


def _first_page_text(file: BinaryIO) -> str:
    with closing(pypdfium2.PdfDocument(file)) as document:
        text = document[0].get_textpage().get_text_range()
    return _NOT_TEXT.sub("", text[:_MOST_CHARACTERS])
