"""Remove from an open PDF whatever could name its author."""

from pikepdf import Dictionary, Pdf, Stream

_ANYWHERE = {"/Metadata", "/PieceInfo", "/PTEX.FileName", "/PTEX.InfoDict"}


def scrub(pdf: Pdf) -> None:
    for key in set(pdf.trailer.keys()) - {"/Root", "/Size"}:
        del pdf.trailer[key]
    for item in pdf.objects:
        if isinstance(item, Dictionary | Stream):
            for key in _ANYWHERE & set(item.keys()):
                del item[key]
