"""Hypothesis strategies that damage a good file."""

from hypothesis import strategies as st

PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        *(bytes([byte]) for byte in b'",;\n\r\t\0[]{}:\\-#@'),
        *(b"null", b"true", b"[]", b"{}", b"1e999", b"9" * 30, b"NaN", rb"\ud800", b"\xff\xfe"),
    ]
)

VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.integers(-2, 12)
    | st.floats()
    | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=3,
)


@st.composite
def mutations(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(PIECES) + data[at + draw(st.integers(0, 8)) :]
    return data
