"""No cell of an export is a formula, however a spreadsheet splits the file."""

import csv
import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.spreadsheet import csv_rows, guarded, unguarded

BREAKS = [*",;\t\n\r\v\f\x85\u2028\u2029", "\r\n"]
LEADS = ["", " ", "\xa0 ", "\u3000", '"', ' "']
FORMULAS = ["=1+1", "@SUM(1)", "+SUM(1)", "-cmd|x!A0", "\uff1d1", "\uff0bSUM(1)", "\uff0dSUM(1)"]


def formulas_in(file, delimiter):
    """Split the file as a spreadsheet might, at every line end, and trim and widen its cells."""
    lines = unicodedata.normalize("NFKC", file.decode()).splitlines()
    cells = (cell for line in lines for cell in next(csv.reader([line], delimiter=delimiter)))
    return [cell for cell in cells if re.match(r"\s*[=+\-@]", cell)]


@pytest.mark.parametrize("separator", ["comma", "semicolon"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_formula_follows_any_line_end_or_separator(separator, delimiter):
    texts = [lead + formula for lead in LEADS[:4] for formula in FORMULAS]
    texts += [f"a{end}{lead}{one}" for end in BREAKS for lead in LEADS for one in FORMULAS]
    texts += ["a\n+1", "a\r-2+3", "a\t- 1", "a\n- cmd|x!A0"]
    assert formulas_in(csv_rows([(1, text, text) for text in texts], separator), delimiter) == []
    assert [unguarded(guarded(text)) for text in texts] == texts


@pytest.mark.parametrize("row", [("a;-1,2+cmd|x!A0", "b"), ("a;-1", "2+cmd|x!A0")])
def test_no_formula_runs_on_over_a_decimal_comma(row):
    assert formulas_in(csv_rows([row]), ";") == []


@pytest.mark.parametrize(
    "text",
    ["On {0,-1,+1} matrices", "Good:\n- clear\n+ new", "a = b, c - d", "['+','=']", "'Tis so"],
)
def test_ordinary_text_is_left_alone_both_ways(text):
    assert guarded(text) == unguarded(text) == text


@given(st.text("a1,;\n '\"=-\uff20(").filter(lambda text: not re.search("[=\uff20-]'", text)))
def test_unguarding_gives_the_text_back_with_its_own_apostrophes(text):
    assert unguarded(guarded(text)) == text
