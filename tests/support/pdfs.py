"""PDFs for the tests and the benchmarks, and ways to look inside one."""

import io
import random
import zlib
from contextlib import closing

import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Name
from PIL import Image

from app.simulation.papers import simulated_paper

WORDS = "we show that each reviewer gains by a careful and honest ranking of the papers".split()  # noqa: SIM905


def saved(pdf, **options):
    file = io.BytesIO()
    options.setdefault("deterministic_id", "encryption" not in options)
    pdf.save(file, compress_streams=False, fix_metadata_version=False, **options)
    return file.getvalue()


def opened(data):
    return pikepdf.open(io.BytesIO(data))


def locked_pdf(password="secret", text="A locked paper"):
    """Return an encrypted PDF. With an empty password, it opens without asking for one."""
    encryption = pikepdf.Encryption(owner="owner", user=password, R=4)
    return saved(opened(simulated_paper(text)), encryption=encryption)


def padded_pdf(size, seed):
    """Return a paper of about `size` bytes, with twelve pages of text and four noisy figures."""
    chance = random.Random(seed)
    pdf = opened(simulated_paper(f"Paper {seed}", " ".join(chance.choices(WORDS, k=500)), 12))
    pdf.docinfo.Author = f"Author {seed}"
    for page in pdf.pages[1:]:
        lines = [f"({' '.join(chance.choices(WORDS, k=16))}) '" for _ in range(44)]
        text = f"BT /Plain 11 Tf 15 TL 72 740 Td {' '.join(lines)} ET".encode()
        page.contents_add(pdf.make_stream(zlib.compress(text, 1), Filter=Name.FlateDecode))
    rows = max((size - 22_000) // (4 * 3 * 256), 1)
    for page in pdf.pages[1:5]:
        pixels = zlib.compress(chance.randbytes(3 * 256 * rows), 0)
        draw(page, image(pdf, pixels, Name.FlateDecode, (256, rows)))
    return saved(pdf)


def image(pdf, data, encoding, size=(16, 16)):
    return pdf.make_stream(
        data,
        Subtype=Name.Image,
        Width=size[0],
        Height=size[1],
        ColorSpace=Name.DeviceRGB,
        BitsPerComponent=8,
        Filter=encoding,
    )


def draw(page, figure, name=None):
    """Put an image or a form on a page, beside those that it has."""
    left = 72 + 70 * len(page.Resources.get("/XObject", {}))
    name = Name(name or f"/Figure{left}")
    page.add_resource(figure, Name.XObject, name)
    page.contents_add(b"q 60 0 0 60 %d 80 cm %b Do Q" % (left, name.unparse()))


def photo(kind="JPEG", **options):
    file = io.BytesIO()
    Image.frombytes("RGB", (16, 16), random.Random(0).randbytes(768)).save(file, kind, **options)
    return file.getvalue()


def annotate(pdf, kind, **entries):
    """Add an annotation to the first page, beside those that it has."""
    annotations = pdf.pages[0].obj.get("/Annots", [])
    left = 20 + 30 * len(annotations)
    box = [left, 20, left + 24, 44]
    annotation = pdf.make_indirect(Dictionary(Subtype=Name(f"/{kind}"), Rect=box, **entries))
    pdf.pages[0].Annots = Array([*annotations, annotation])
    return annotation


def with_revision(data, number, body):
    """Append a revision that replaces one object, as an editor does when it saves."""
    with opened(data) as pdf:
        trailer = Dictionary(dict(pdf.trailer.items()))
        trailer.Prev = int(data.rsplit(b"startxref", 1)[1].split()[0])
        update = b"%d 0 obj\n%b\nendobj\n" % (number, body)
        index = b"xref\n%d 1\n%010d 00000 n \ntrailer\n%b\n" % (
            number,
            len(data),
            trailer.unparse(),
        )
    return data + update + index + b"startxref\n%d\n%%%%EOF\n" % (len(data) + len(update))


def revealing_pdf(text="A paper", author="Ana Silva"):
    """Return two pages that show `text`, and name the author everywhere but on the page.

    Each mention is followed by its place, as in "Ana Silva in a font", for a failure to show.
    """
    pdf = opened(simulated_paper(text, pages=2))

    def named(place):
        return f"{author} in {place}"

    def stream(place, **entries):
        return pdf.make_stream(named(place).encode(), **entries)

    _name_in_document(pdf, named, stream)
    _name_in_figures(pdf, named, stream)
    _name_in_annotations(pdf, named, stream)
    pdf.Root.Lang = pdf.make_indirect(pikepdf.String(named("an earlier revision")))
    data = saved(pdf)
    with opened(data) as pdf:
        replaced = pdf.Root.Lang.objgen[0]
    data = with_revision(data, replaced, b"(en)")
    return f"{named('front')}\n".encode() + data + f"{named('the back')}\n".encode()


def _name_in_document(pdf, named, stream):
    page = pdf.pages[0]
    pdf.docinfo.Author = named("the information")
    pdf.trailer.ID = [named("the id"), "0"]
    pdf.trailer.Owner = named("the trailer")
    pdf.Root.Metadata = stream("the catalog's XMP")
    pdf.Root.SpiderInfo = Dictionary(C=named("a web capture"))
    attachment = Dictionary(F=named("a file's name"), EF=Dictionary(F=stream("an attachment")))
    script = Dictionary(S=Name.JavaScript, JS=named("a script"))
    pdf.Root.Names = Dictionary(
        EmbeddedFiles=Dictionary(Names=["a", attachment]),
        JavaScript=Dictionary(Names=["a", script]),
    )
    pdf.Root.OpenAction = Dictionary(S=Name.Launch, F=named("a program's path"))
    pdf.Root.Threads = [Dictionary(I=Dictionary(Author=named("an article")))]
    picture = Dictionary(S=Name.Figure, Alt=f"C:\\Users\\{named('a description')}\\plot.png")
    pdf.Root.StructTreeRoot = Dictionary(K=picture, AF=[attachment])
    page.Metadata = stream("a page's XMP")
    page.Thumb = stream("a thumbnail")
    page.Resources.Font.Plain.Metadata = stream("a font's XMP")
    page.Resources.Properties = Dictionary(MC0=Dictionary(Metadata=stream("a placed file's XMP")))


def _name_in_figures(pdf, named, stream):
    page = pdf.pages[0]
    form = pdf.make_stream(b"0 0 1 1 re f", Subtype=Name.Form, BBox=[0, 0, 1, 1])
    form["/PTEX.FileName"] = named("a figure's path")
    form["/PTEX.InfoDict"] = Dictionary(Title=named("a figure's information"))
    form.Metadata = stream("a figure's XMP")
    form.PieceInfo = Dictionary(Illustrator=Dictionary(Private=stream("an editor's data")))
    form.Ref = Dictionary(F=named("a figure's source"), Page=0)
    draw(page, form)
    jpeg = photo(
        exif=b"Exif\0\0" + named("EXIF").encode(),
        xmp=named("a photo's XMP").encode(),
        comment=named("a photo's comment").encode(),
    )
    plain = image(pdf, jpeg + named("a photo's tail").encode(), Name.DCTDecode)
    plain.Metadata = stream("an image's XMP")
    plain.OPI = Dictionary(F=named("an image's path"))
    draw(page, plain)
    draw(page, image(pdf, zlib.compress(jpeg), [Name.FlateDecode, Name.DCTDecode]))
    box = b"xml " + named("JPEG 2000").encode()
    start, pixels = photo("JPEG2000").split(b"jp2c")
    boxes = start[:-4] + (len(box) + 4).to_bytes(4) + box + start[-4:] + b"jp2c" + pixels
    draw(page, image(pdf, boxes, Name.JPXDecode))


def _name_in_annotations(pdf, named, stream):
    dates = {"M": named("a date"), "CreationDate": named("a first date"), "NM": named("an id")}
    note = annotate(pdf, "Text", T=named("a note"), Contents="Check this", **dates)
    note["/AAPL:AKExtras"] = Dictionary(Data=named("Preview's data"))
    file = Dictionary(F=named("a pinned file's path"), EF=Dictionary(F=stream("a pinned file")))
    annotate(pdf, "FileAttachment", FS=file, Contents=named("a pinned file's name"))
    annotate(pdf, "RichMedia", RichMediaContent=Dictionary(Assets=named("a video")))
    path = f"file:///Users/{named('a link')}/paper.docx"
    annotate(pdf, "Link", A=Dictionary(S=Name.URI, URI=path), Contents=path)
    form = Dictionary(S=Name.SubmitForm, F=named("a form's address"))
    annotate(pdf, "Link", A=Dictionary(S=Name.GoToR, F=named("a remote link"), Next=[form]))
    signature = Dictionary(Name=named("a signature"), Contents=named("a certificate"))
    field = annotate(pdf, "Widget", FT=Name.Sig, T="signed", V=signature)
    field.AA = Dictionary(E=Dictionary(S=Name.URI, URI=f"https://example.org/{named('an event')}"))
    pdf.Root.AcroForm = Dictionary(Fields=[field], XFA=stream("XFA"))
    pdf.Root.Perms = Dictionary(DocMDP=signature)


def everything_in(data):
    """Return a PDF's bytes, followed by each of its objects and streams, decoded."""
    parts = [data]
    with opened(data) as pdf:
        for item in [pdf.trailer, *pdf.objects]:
            if isinstance(item, pikepdf.Stream):
                raw = item.read_raw_bytes()
                is_deflated = "FlateDecode" in repr(item.get("/Filter"))
                parts.append(zlib.decompress(raw) if is_deflated else raw)
                item = item.stream_dict
            if isinstance(item, pikepdf.Object):
                parts.append(item.to_json(dereference=True))
    return b"\n".join(parts)


def rendered(data):
    """Return each page's pixels."""
    with closing(pypdfium2.PdfDocument(data)) as document:
        return [bytes(page.render().buffer) for page in document]
