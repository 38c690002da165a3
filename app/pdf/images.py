"""Remove what cameras and editors write into images, without decoding or changing a pixel."""

import re

_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
"""What starts a JPEG's segment or ends the image. It never occurs in the compressed pixels."""
_END_OF_IMAGE = 0xD9
_FIRST_APPLICATION_SEGMENT = 0xE0
_ABOUT_COLOUR = (b"JFIF\0", b"ICC_PROFILE\0", b"Adobe")
_BOXES_OF_METADATA = {b"xml ", b"uuid", b"uinf", b"jp2i", b"asoc"}


def bare_jpeg(image: bytes) -> bytes:
    """Return a JPEG without EXIF, XMP, IPTC, comments, or anything after its end."""
    view = memoryview(image)
    kept: list[memoryview] = []
    kept_from = position = 0
    while marker := _MARKER.search(image, position):
        start, kind = marker.start(), marker[0][1]
        if kind == _END_OF_IMAGE:
            return b"".join([*kept, view[kept_from : marker.end()]])
        position = marker.end() + int.from_bytes(image[start + 2 : start + 4])
        if kind >= _FIRST_APPLICATION_SEGMENT and not image.startswith(_ABOUT_COLOUR, start + 4):
            kept.append(view[kept_from:start])
            kept_from = position
    return b"".join([*kept, view[kept_from:]])


def bare_jpeg_2000(image: bytes) -> bytes:
    """Return a JPEG 2000 file without its boxes of metadata."""
    kept, position = [], 0
    while (size := int.from_bytes(image[position : position + 4])) >= 8:
        if image[position + 4 : position + 8] not in _BOXES_OF_METADATA:
            kept.append(image[position : position + size])
        position += size
    return b"".join([*kept, image[position:]])  # The last box need not state its size.
