"""Parse JSON from outside, within limits."""

import codecs
import re
from decimal import Decimal
from typing import Any

import msgspec
import numpy as np

from app.formats.errors import Malformed, Oversized
from app.schemas import limits

_DECODER = msgspec.json.Decoder(float_hook=Decimal)  # A prediction is rounded on its own digits.
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))
_STEP = np.zeros(256, dtype=np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
_CHUNK = 1 << 20


def parse_json(data: bytes) -> Any:
    data = data.removeprefix(codecs.BOM_UTF8)
    _check_size(data)
    try:
        return _DECODER.decode(data)
    except (ValueError, ArithmeticError) as error:
        cause = str(error) if isinstance(error, ValueError) else "A number is out of range"
        at = re.search(r"\(byte (\d+)\)", cause)
        line = data.count(b"\n", 0, int(at[1])) + 1 if at else None
        raise Malformed(f"This is not valid JSON in UTF-8. {cause}.", line) from None


def _check_size(data: bytes) -> None:
    """Measure the structure before building it: `[[],[],...` costs twenty times its bytes."""
    if len(data) < limits.JSON_VALUES and data.count(b"[") + data.count(b"{") <= limits.JSON_DEPTH:
        return
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    quoted, depth, values = False, 0, 0
    for start in range(0, len(marks), _CHUNK):
        chunk = np.frombuffer(marks[start : start + _CHUNK], dtype=np.uint8)
        quotes = chunk == ord('"')
        inside = np.logical_xor.accumulate(quotes) ^ quoted
        steps = _STEP[chunk[~inside & ~quotes]]
        depths = depth + np.cumsum(steps, dtype=np.int32)
        quoted, depth = bool(inside[-1]), depth + int(steps.sum())
        values += int((steps >= 0).sum())
        if depths.max(initial=0) > limits.JSON_DEPTH:
            raise Malformed(f"JSON may nest {limits.JSON_DEPTH} levels deep at most.")
        if values > limits.JSON_VALUES:
            raise Oversized(
                f"JSON may hold {limits.JSON_VALUES:,} values at most. Send it in parts."
            )
