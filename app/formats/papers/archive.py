"""Read a ZIP of papers one file at a time, within the limits."""

import io
import shutil
import zlib
from contextlib import suppress
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from app.formats.errors import Malformed, Oversized
from app.formats.papers.file_names import is_clutter
from app.schemas import limits

_IS_ENCRYPTED, _NAME_IS_UTF_8 = 0x1, 0x800
_LARGEST_READ = 16 * limits.MEGABYTE
_TOO_MANY = f"A ZIP may hold {limits.ZIP_FILES:,} files at most. Send them in several."
_DAMAGE = (BadZipFile, EOFError, NotImplementedError, OSError, ValueError, zlib.error)


class Unpackable(Exception):
    """One file of a ZIP can't be read. The text says why, and what to do."""


class _BoundedReads(io.FileIO):
    """ZipFile reads an archive's whole list of files in one piece, however long it claims to be."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _LARGEST_READ:
            raise Oversized(_TOO_MANY)
        return super().read(size)


class Archive:
    def __init__(self, file: IO[bytes]) -> None:
        """Read the list of files. Raises Malformed or Oversized for the whole ZIP."""
        size = file.seek(0, io.SEEK_END)
        try:
            self._zip = ZipFile(_BoundedReads(file.fileno(), closefd=False))
        except _DAMAGE:
            raise _no_zip(file) from None
        self.entries = [one for one in self._zip.infolist() if not is_clutter(name_of(one))]
        if len(self.entries) > limits.ZIP_FILES:
            raise Oversized(_TOO_MANY)
        unpacked = sum(entry.file_size for entry in self.entries)
        allowed = max(limits.ZIP_GROWTH * size, limits.ZIP_UNPACKED_BYTES_ALWAYS_TAKEN)
        if unpacked > min(allowed, limits.ZIP_UNPACKED_BYTES):
            raise Oversized(
                f"This ZIP of {size / limits.MEGABYTE:,.1f} MiB unpacks to "
                f"{unpacked // limits.MEGABYTE:,} MiB, which is far more than papers do. Send a "
                "ZIP that holds only the PDFs."
            )

    def unpack(self, entry: ZipInfo, target: IO[bytes]) -> None:
        """Write one file out. ZipFile stops at the size that the list states, and checks it."""
        if entry.file_size > limits.PAPER_BYTES:
            raise Unpackable(f"It is larger than {limits.PAPER_SIZE}. Ask for a smaller PDF.")
        if entry.flag_bits & _IS_ENCRYPTED:
            raise Unpackable("The ZIP needs a password for it. Make a ZIP without one.")
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise Unpackable("It is packed by an unusual method. Make the ZIP again, with Deflate.")
        damaged = Unpackable("It is damaged in the ZIP. Make or download the ZIP again.")
        try:
            source = self._zip.open(entry)
        except _DAMAGE:
            raise damaged from None
        try:
            with source:
                shutil.copyfileobj(source, target, limits.MEGABYTE)
        except (BadZipFile, EOFError, zlib.error):  # An OSError here is a fault of our own disk.
            raise damaged from None
        target.flush()


def name_of(entry: ZipInfo) -> str:
    """Return a file's name. A Mac writes UTF-8 without saying so."""
    if not entry.flag_bits & _NAME_IS_UTF_8:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode()
    return entry.filename


def _no_zip(file: IO[bytes]) -> Malformed:
    file.seek(0)
    start = file.read(5)
    if start.startswith(b"PK"):
        return Malformed("This ZIP is cut short or damaged. Make or download it again.")
    if start == b"%PDF-":
        hint = "Add `?name=` and the file's name, or PUT it as a submission's `paper`."
        return Malformed("This is one PDF, and no ZIP.", hint=hint)
    return Malformed("This is no ZIP. Put the PDFs in one, and send that.")
