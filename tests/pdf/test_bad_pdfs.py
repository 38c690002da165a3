"""Which files are refused and in what words, and which faults do no harm."""

import re

import pikepdf
import pytest

from app.pdf.cleaners import BadPdf
from app.simulation.papers import simulated_paper
from tests.support import pdfs
from tests.support.pdfs import opened, rendered, saved

PAPER = simulated_paper("On trust", pages=2)
OPEN_PAPER = opened(PAPER)
SECOND_PAGE = OPEN_PAPER.pages[1]


def portfolio():
    pdf = opened(PAPER)
    pdf.Root.Collection = pikepdf.Dictionary()
    return saved(pdf)


def with_a_pdf_attached():
    pdf = opened(PAPER)
    pdf.attachments["draft.pdf"] = simulated_paper("A draft")
    return saved(pdf)


def revised():
    return pdfs.with_revision(
        PAPER, SECOND_PAGE.Contents.objgen[0], b"<</Length 0>>stream\n\nendstream"
    )


REFUSED = {
    "It is empty": lambda: b"",
    "It is not a PDF": lambda: b"\\documentclass{article}",
    "It is a Word or ZIP file": lambda: b"PK\x03\x04" + PAPER,
    "It is a Word or Office file": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "It is a web page": lambda: b"\n<!DOCTYPE html><title>Sign in</title>",
    "It is an image": pdfs.photo,
    "It is PostScript": lambda: b"%!PS-Adobe-3.0",
    "It is cut short": lambda: PAPER[:900],
    "It needs a password": pdfs.locked_pdf,
    "It has no pages": lambda: saved(pikepdf.new()),
    "It is a portfolio": portfolio,
}


@pytest.mark.parametrize("start", REFUSED)
def test_a_refusal_names_the_cause_and_says_what_to_do(clean, start):
    with pytest.raises(BadPdf, match=f"^{start}.*, and send (that|it again).$"):
        clean(REFUSED[start]())


DAMAGED = {
    "no objects": b"%PDF-1.7\nstartxref\n9\n%%EOF",
    "a lost page": re.sub(rb"(?s)\n%d 0 obj.*?endobj" % SECOND_PAGE.objgen[0], b"", PAPER),
    "a page that never was": PAPER.replace(b" %d 0 R ]" % SECOND_PAGE.objgen[0], b" 9 0 R ]"),
    "a lost stream": b"".join(PAPER.rsplit(b"endstream\nendobj", 1)),
    "an absurd number": PAPER.replace(b"startxref\n", b"startxref\n" + b"9" * 20),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_damage_that_cannot_be_mended_is_refused(clean, damage):
    with pytest.raises(BadPdf, match="It is damaged"):
        clean(DAMAGED[damage])


WHOLE = {
    "plain": lambda: PAPER,
    "linearized": lambda: saved(opened(PAPER), linearize=True),
    "packed": lambda: saved(opened(PAPER), object_stream_mode=pikepdf.ObjectStreamMode.generate),
    "revised": revised,
    "with a PDF attached": with_a_pdf_attached,
}


@pytest.mark.parametrize("kind", WHOLE)
def test_every_cut_that_loses_anything_is_refused(clean, kind):
    data = WHOLE[kind]()
    whole, _ = clean(data)
    for length in range(len("%PDF-"), len(data)):
        if kind == "revised" and 0 <= len(PAPER) - length <= len("%%EOF\n"):
            continue  # That is the earlier revision, whole. Nothing tells that there was another.
        if len(data) - length <= len("%%EOF\n"):
            assert clean(data[:length])[0] == whole
        else:
            with pytest.raises(BadPdf, match="cut short"):
                clean(data[:length])


def test_a_revision_may_start_with_object_zero_as_an_iphones_does(clean):
    with pytest.raises(BadPdf, match="cut short"):
        clean(PAPER + b"0 0 ")


def with_high_numbers():
    """Return the paper with its second page's text in an object whose number is far beyond it."""
    page = SECOND_PAGE
    text = page.Contents.read_bytes()
    body = b"<</Length %d>>stream\n%b\nendstream" % (len(text), text)
    changed = page.obj.unparse(resolved=True).replace(page.Contents.unparse(), b"9000 0 R")
    return pdfs.with_revision(pdfs.with_revision(PAPER, 9000, body), page.objgen[0], changed)


HARMLESS = {
    "a wrong offset": lambda: re.sub(rb"startxref\n\d+", b"startxref\n77", PAPER),
    "a wrong index": lambda: PAPER.replace(b"\n1 0 obj", b"\n\n\n\n%\n1 0 obj"),
    "a wrong length": lambda: PAPER.replace(b"/Length ", b"/Length 1"),
    "junk before": lambda: b"\xef\xbb\xbf<html>A warning\n" + PAPER,
    "zeros after": lambda: PAPER + bytes(5000),
    "a page after": lambda: PAPER + b"<html><p>Thank you</p></html>" * 200,
    "high numbers": with_high_numbers,
}


@pytest.mark.parametrize("fault", HARMLESS)
def test_a_harmless_fault_is_passed_over(clean, fault):
    assert rendered(clean(HARMLESS[fault]())[0]) == rendered(PAPER)


def test_junk_does_not_bring_back_what_a_revision_deleted(clean):
    pdf = opened(pdfs.padded_pdf(300_000, seed=1))
    pdf.Root.Lang = pdf.make_indirect(pikepdf.String("Ana Silva"))
    pdf = opened(data := saved(pdf))
    number = pdf.Root.Lang.objgen[0]
    revision = pdfs.with_revision(data, number, b"(en)")[len(data) :]
    # The new object is blanked out, and the index marks its number as free.
    revision = re.sub(rb"(?s).*endobj", lambda found: b" " * len(found[0]), revision)
    deleted = data + revision.replace(b"00000 n", b"00001 f")
    assert b"Ana Silva" not in clean(deleted + bytes(5000))[0]
