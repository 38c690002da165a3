"""What a clean copy has lost, and what it has kept."""

import hashlib
import re

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from app.pdf.images import bare_jpeg
from app.simulation.papers import simulated_paper
from tests.support import pdfs
from tests.support.pdfs import annotate, opened, rendered, saved


def mentions(data):
    return set(re.findall(rb"Ana Silva in ([\w' ]+)", pdfs.everything_in(data)))


def test_the_author_is_named_nowhere_and_the_pages_look_the_same(clean):
    original = pdfs.revealing_pdf("On trust", "Ana Silva")
    copy, _ = clean(original)
    assert len(mentions(original)) >= 40
    assert mentions(copy) == set()
    assert rendered(copy) == rendered(original)


def test_the_copy_does_not_depend_on_who_was_named_and_is_its_own_clean_copy(clean):
    copy, _ = clean(pdfs.revealing_pdf(author="Ana Silva"))
    assert clean(pdfs.revealing_pdf(author="Bo Li"))[0] == copy
    assert clean(copy)[0] == copy


def test_each_paper_gets_an_id_of_its_own(clean):
    first, second = (opened(clean(simulated_paper(title))[0]) for title in ("One", "Two"))
    assert first.trailer.ID[0] != second.trailer.ID[0]
    assert bytes(first.trailer.ID[1]).hex().startswith("31415926")  # Not made from the time.


def test_the_facts_are_about_the_copy(clean):
    copy, facts = clean(simulated_paper("Été (1)", "First line\nSecond \\ line", pages=3))
    assert (facts.size, facts.pages) == (len(copy), 3)
    assert facts.sha256 == hashlib.sha256(copy).hexdigest()
    assert facts.first_page == "Été (1)\nFirst line\nSecond \\ line\n1"


@pytest.mark.parametrize(
    ("content", "text"),
    [(b"", ""), (b"BT /Plain 1 Tf (%b) Tj ET" % (b"ab" * 6000), "ab" * 5000)],
    ids=["none", "long"],
)
def test_the_first_pages_text_is_cut_or_empty(clean, content, text):
    pdf = opened(simulated_paper("A paper"))
    pdf.pages[0].Contents.write(content)
    assert clean(saved(pdf))[1].first_page == text


def test_links_bookmarks_comments_and_fields_are_kept(clean):
    pdf = opened(simulated_paper("A paper", pages=2))
    second = [pdf.pages[1].obj, Name.Fit]
    pdf.Root.Names = Dictionary(Dests=Dictionary(Names=["sec.2", second]))
    pdf.Root.Dests = Dictionary({"/fig:1": second})
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Results", 1))
    jump = Dictionary(S=Name.GoTo, D="sec.2")
    annotate(pdf, "Link", A=Dictionary(S=Name.URI, URI="https://example.org/home/a"))
    annotate(pdf, "Link", A=Dictionary(S=Name.JavaScript, JS="app.alert(1)", Next=jump))
    annotate(pdf, "Text", Contents="Check this")
    pdf.Root.AcroForm = Dictionary(Fields=[annotate(pdf, "Widget", FT=Name.Tx, T="age", V="7")])
    pdf.Root.StructTreeRoot = Dictionary(K=Dictionary(S=Name.Figure, Alt="A rising line"))

    copy = opened(clean(saved(pdf))[0])
    web, scripted, note, field = copy.pages[0].Annots
    assert web.A.URI == "https://example.org/home/a"
    assert (scripted.A.S, scripted.A.Next) == (Name.Named, jump)
    assert (note.Contents, field.T, field.V) == ("Check this", "age", "7")
    assert copy.Root.StructTreeRoot.K.Alt == "A rising line"
    root = copy.Root
    targets = [root.Names.Dests.Names[1], root.Dests["/fig:1"], root.Outlines.First.Dest]
    assert [copy.pages.index(target[0]) for target in targets] == [1, 1, 1]


@pytest.mark.parametrize(
    ("address", "is_kept"),
    [
        ("mailto:chair@example.org", True),
        ("example.org/code", True),
        ("../../home/ana/paper.odt", False),
        ("C:\\Users\\ana\\paper.docx", False),
        ("silva-thesis.pdf", False),
        ("javascript:alert(1)", False),
    ],
)
def test_a_link_is_kept_only_if_its_address_is_public(clean, address, is_kept):
    pdf = opened(simulated_paper("A paper"))
    annotate(pdf, "Link", A=Dictionary(S=Name.URI, URI=address))
    copy = opened(clean(saved(pdf))[0])
    assert copy.pages[0].Annots[0].A.get("/URI") == (address if is_kept else None)


def test_a_figure_or_a_buttons_state_may_have_the_name_of_something_that_is_removed(clean):
    pdf = opened(simulated_paper("A paper"))
    square = pdf.make_stream(b"0 0 1 1 re f", Subtype=Name.Form, BBox=[0, 0, 1, 1])
    for name in ("/AA", "/Metadata", "/Im1.0"):
        pdfs.draw(pdf.pages[0], square, name)
    annotate(pdf, "Stamp", AP=Dictionary(N=Dictionary(Author=square)), AS=Name.Author)
    original = saved(pdf)
    assert rendered(clean(original)[0]) == rendered(original)


def test_a_key_need_not_be_utf_8(clean):
    pdf = opened(simulated_paper("A paper"))
    annotate(pdf, "Text", Replaced="Ana Silva in a key", Other=Dictionary())
    original = saved(pdf).replace(b"/Replaced", b"/a:#e9#ff").replace(b"/Other", b"/b#e9 ")
    assert b"Ana Silva" not in clean(original)[0]


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"icc_profile": b"colours"}])
def test_a_jpeg_loses_only_its_metadata(options):
    bare = pdfs.photo(**options)
    thumbnail = pdfs.photo()  # Its markers are not the image's.
    full = pdfs.photo(exif=b"Exif\0\0" + thumbnail, comment="Ana", **options)
    late_comment = b"\xff\xfe\0\x05Ana"
    assert bare_jpeg(full[:-2] + late_comment + full[-2:] + thumbnail) == bare


def test_streams_are_copied_as_they_are(clean):
    original = pdfs.padded_pdf(300_000, seed=1)
    assert len(original) == pytest.approx(300_000, rel=0.03)
    copy, facts = clean(original)

    def streams(data):
        pdf = opened(data)
        return {item.read_raw_bytes() for item in pdf.objects if isinstance(item, pikepdf.Stream)}

    assert facts.pages == 12
    assert streams(copy) == streams(original)


def test_a_file_that_is_encrypted_but_needs_no_password_comes_in_unencrypted(clean):
    copy, _ = clean(pdfs.locked_pdf(password="", text="On trust"))
    assert not opened(copy).is_encrypted
    assert rendered(copy) == rendered(simulated_paper("On trust"))
