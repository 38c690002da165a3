"""Remove from an open PDF whatever could name its author, or run anything, but shows on no page.

This only cuts references. Saving then leaves out all that can no longer be reached.
"""

import re
from collections.abc import Iterable, Iterator

from pikepdf import Array, Dictionary, Name, Object, Pdf, Stream, String

from app.pdf.images import bare_jpeg, bare_jpeg_2000


def _names(words: str) -> frozenset[str]:
    return frozenset(f"/{word}" for word in words.split())


_KEPT_IN_TRAILER = _names("Root Size")
_KEPT_IN_CATALOG = _names(
    "Type Version Extensions Pages PageLabels Names Dests Outlines Threads OpenAction Lang "
    "ViewerPreferences PageLayout PageMode AcroForm StructTreeRoot MarkInfo OutputIntents "
    "OCProperties"
)
_KEPT_NAME_TREES = _names("Dests AP")
_KEPT_IN_PAGE = _names(
    "Type Parent Resources Contents MediaBox CropBox BleedBox TrimBox ArtBox Rotate UserUnit "
    "Group Annots B Dur Trans StructParents Tabs OutputIntents VP"
)

_REMOVED_ANYWHERE = (
    _names("Metadata Info Author Creator Producer CreatorInfo User")
    | _names("CreationDate ModDate LastModified")
    | _names("PieceInfo OPI")  # An editor's own data; where an image's original is.
    | _names("AF EF RF RichMediaContent RichMediaSettings Movie Sound")  # Embedded files.
    | _names("AA JS OnInstantiate XFA")  # Scripts.
    | _names("SigFlags SV")  # What is left of signatures.
)
_REMOVED_FROM_STREAMS = _names("F FFilter FDecodeParms Ref")  # These point at other files.
_REMOVED_FROM_ANNOTATIONS = _names("M NM")  # The date, and an id that may hold a login.
_PRIVATE_KEY = re.compile("[.:_]")
"""What marks a producer's own key, such as PTEX.FileName or AAPL:AKExtras."""

_TABLES = _names(
    "Font XObject ExtGState ColorSpace Pattern Shading Properties CharProcs Colorants Dests "
    "RoleMap RoleMapNS ClassMap"
)
"""The dictionaries whose keys the producer makes up. In these, /AA may be a glyph or a font."""

_ACTION_KEYS = _names("A PA NA Next OpenAction")
_REMOVED_ACTIONS = _names(
    "JavaScript Launch SubmitForm ImportData GoToR GoToE Rendition Movie Sound RichMediaExecute"
)
_PUBLIC_ADDRESS = re.compile(rb"(?i)\s*((https?|ftp|mailto|doi|tel):|www\.|#|[\w-]+(\.[\w-]+)+/)")
_FILE_PATH = re.compile(r"\b[A-Z]:\\\w[^\\]*\\|\bfile:/|(?<![\w/])/(Users|home)/|\w:Users:")
_IMAGE_STRIPPERS = {"/DCTDecode": bare_jpeg, "/DCT": bare_jpeg, "/JPXDecode": bare_jpeg_2000}


def scrub(pdf: Pdf) -> None:
    """Scrub the document, its pages, and everything that they still refer to."""
    _keep_only(pdf.trailer, _KEPT_IN_TRAILER)
    _keep_only(pdf.Root, _KEPT_IN_CATALOG)
    if isinstance(trees := pdf.Root.get("/Names"), Dictionary):
        _keep_only(trees, _KEPT_NAME_TREES)
    for page in pdf.pages:
        _keep_only(page.obj, _KEPT_IN_PAGE)
    for key, item in _dictionaries(pdf):
        keys = set(item.keys())
        _remove(item, keys & _REMOVED_ANYWHERE | set(filter(_PRIVATE_KEY.search, keys)))
        if "/Alt" in keys:
            _remove_if_path(item, "/Alt")  # Word describes a picture by where it came from.
        if "/V" in keys and _is_signature(item.get("/V")):
            del item["/V"]
        if isinstance(item, Stream):
            _remove(item, keys & _REMOVED_FROM_STREAMS)
            _scrub_image(pdf, item)
        elif key == "/Annots" or {"/Subtype", "/Rect"} <= keys:
            _scrub_annotation(item)
        if key in _ACTION_KEYS and "/S" in keys:
            _scrub_action(item)


def _dictionaries(pdf: Pdf) -> Iterator[tuple[str, Object]]:
    """Yield each dictionary or stream that has standard keys, with the key that led to it.

    What the caller removes from one is not followed.
    """
    waiting: list[tuple[str, Object, bool]] = [("/Root", pdf.Root, False)]
    seen = set()
    while waiting:
        key, item, is_table = waiting.pop()
        if item.is_indirect:
            visit = (item.objgen, is_table, key in _ACTION_KEYS)
            if visit in seen:
                continue
            seen.add(visit)
        if isinstance(item, Array):
            waiting += [(key, inner, False) for inner in item.as_list() if _holds_more(inner)]
            continue
        if not is_table:
            yield key, item
        for name, inner in item.items():
            if _holds_more(inner):
                # Under /AP, each table has an appearance for each state of a button.
                has_own_keys = not is_table and (name in _TABLES or key == "/AP")
                is_inner_table = has_own_keys and isinstance(inner, Dictionary)
                waiting.append(("" if is_table else name, inner, is_inner_table))


def _holds_more(value: object) -> bool:
    # Most values are Python's numbers, which the first test passes over far more quickly.
    return type(value) is Object and isinstance(value, Dictionary | Array | Stream)


def _is_signature(value: object) -> bool:
    return isinstance(value, Dictionary) and "/Contents" in value


def _scrub_annotation(annotation: Object) -> None:
    _remove(annotation, _REMOVED_FROM_ANNOTATIONS)
    kind = annotation.get("/Subtype")
    if kind != Name.Widget:  # There it is the field's name, and elsewhere the author's.
        _remove(annotation, ["/T"])
    if kind == Name.Link:
        _remove_if_path(annotation, "/Contents")
    if kind == Name.FileAttachment:
        _remove(annotation, ["/Contents"])
        annotation.FS = String("removed")  # With no file at all, its icon would not be drawn.


def _scrub_action(action: Object) -> None:
    """Make an action do nothing if it runs something or names a file. Those after it still run."""
    kind, address = action.get("/S"), action.get("/URI")
    is_public = isinstance(address, String) and _PUBLIC_ADDRESS.match(_as_bytes(address))
    if (kind == Name.URI and not is_public) or _name_of(kind) in _REMOVED_ACTIONS:
        _keep_only(action, _names("Next"))
        action.S, action.N = Name.Named, Name.Nothing  # Viewers pass over a name they don't know.


def _scrub_image(pdf: Pdf, stream: Stream) -> None:
    """Strip a JPEG. One that is encoded again, as some producers do with ASCII85, is unwrapped."""
    filters = as_list(stream.get("/Filter"))
    if not filters or not (strip := _IMAGE_STRIPPERS.get(_name_of(filters[-1]))):
        return
    image = stream.read_raw_bytes()
    parameters = as_list(stream.get("/DecodeParms"))
    if wrappers := filters[:-1]:
        wrapped = pdf.make_stream(image, Filter=Array(wrappers))
        if parameters:
            wrapped.DecodeParms = Array(parameters[: len(wrappers)])
        image = wrapped.read_bytes()
    if (bare := strip(image)) != image:
        stream.write(bare)
        stream.Filter = filters[-1]
        if len(parameters) == len(filters) and isinstance(parameters[-1], Dictionary):
            stream.DecodeParms = parameters[-1]


def _remove_if_path(item: Object, key: str) -> None:
    text = item.get(key)
    if isinstance(text, String) and _FILE_PATH.search(_as_bytes(text).decode("latin-1")):
        del item[key]


def _keep_only(item: Object, kept: frozenset[str]) -> None:
    _remove(item, set(item.keys()) - kept)


def _remove(item: Object, keys: Iterable[str]) -> None:
    for key in keys:
        if key in item:
            del item[key]


def as_list(value: Object | None) -> list[Object]:
    """Return the items of an entry that may be an array, a single object, or missing."""
    if isinstance(value, Array):
        return list(value.as_list())
    return [] if value is None else [value]


def _as_bytes(text: String) -> bytes:
    """Return a string's bytes so that ASCII reads the same whether or not it is in UTF-16."""
    return bytes(text).removeprefix(b"\xfe\xff").replace(b"\0", b"")


def _name_of(value: object) -> str:
    return value.unparse().decode("latin-1") if isinstance(value, Name) else ""
