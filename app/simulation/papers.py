"""Small PDFs that stand in for papers, in the demo and the tests."""

import io
import textwrap

import pikepdf
from pikepdf import Dictionary, Name

_A4 = (595, 842)
_MARGIN = 72
_LINES_ON_A_PAGE = 44


def simulated_paper(title: str, text: str = "", pages: int = 1) -> bytes:
    """Return a PDF with the title and as much of the text as fits on its first page.

    The same arguments give the same bytes. Characters beyond Windows-1252 become question marks.
    """
    fonts = Dictionary(Bold=_font("/Times-Bold"), Plain=_font("/Times-Roman"))
    with pikepdf.new() as pdf:
        for number in range(1, pages + 1):
            page = pdf.add_blank_page(page_size=_A4)
            page.Resources = Dictionary(Font=fonts)
            body = _first_page(title, text) if number == 1 else _later_page(title)
            footer = b"BT /Plain 10 Tf %d 40 Td (%d) Tj ET" % (_A4[0] // 2, number)
            start = b"BT %d %d Td" % (_MARGIN, _A4[1] - _MARGIN)
            page.Contents = pdf.make_stream(b"\n".join([start, body, b"ET", footer]))
        file = io.BytesIO()
        pdf.save(file, deterministic_id=True)
    return file.getvalue()


def _font(name: str) -> Dictionary:
    return Dictionary(
        Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(name), Encoding=Name.WinAnsiEncoding
    )


def _first_page(title: str, text: str) -> bytes:
    heading = [*textwrap.wrap(title, 46), ""]
    lines = [line for part in text.splitlines() for line in textwrap.wrap(part, 88) or [""]]
    room = max(_LINES_ON_A_PAGE - 2 * len(heading), 0)
    return b"/Bold 19 Tf 24 TL %b /Plain 11 Tf 15 TL %b" % (_shown(heading), _shown(lines[:room]))


def _later_page(title: str) -> bytes:
    return b"/Plain 9 Tf 12 TL " + _shown(textwrap.wrap(title, 100))


def _shown(lines: list[str]) -> bytes:
    """Return the operators that show each line below the one before."""
    return b"\n".join(b"<%b> '" % line.encode("cp1252", "replace").hex().encode() for line in lines)
