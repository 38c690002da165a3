"""Each sample reads the same however it was saved, and unreadable files are refused."""

import csv
import re
import unicodedata

import pytest

from app.formats.errors import Malformed
from tests.formats.reading import KINDS, content, rows_of, sample
from tests.formats.saving import as_csv, as_workbook, as_xml_workbook

TABLES = [name for name in KINDS if name.endswith(".csv")]


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def shouted(header):
    name, colon, topic = header.partition(":")
    return name.upper().replace("_", " ") + colon + topic


def with_upper_case_header(rows):
    at = next(i for i, row in enumerate(rows) if len(row) > 1)
    if "@" in "".join(rows[at]):
        return rows
    return [*rows[:at], list(map(shouted, rows[at])), *rows[at + 1 :]]


SPELLINGS = {
    "utf-8 with a mark": lambda rows: as_csv(rows, "utf-8-sig"),
    "utf-16 with tabs": lambda rows: as_csv(rows, "utf-16", delimiter="\t"),
    "utf-16 with no mark": lambda rows: as_csv(rows, "utf-16-be"),
    "windows-1252": lambda rows: as_csv(rows, "cp1252"),
    "decomposed accents": lambda rows: as_csv(
        each_cell(rows, lambda cell: unicodedata.normalize("NFD", cell))
    ),
    "decimal commas": lambda rows: as_csv(
        each_cell(rows, lambda cell: re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell)), delimiter=";"
    ),
    "a declared separator": lambda rows: b"sep=|\r\n" + as_csv(rows, delimiter="|"),
    "old mac line ends": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).replace(b"\r\n", b"\r"),
    "header case": lambda rows: as_csv(with_upper_case_header(rows)),
    "stray spaces": lambda rows: as_csv(each_cell(rows, lambda cell: f" {cell}\xa0")),
    "spaces outside quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).replace(
        b'","', b'" , "'
    ),
    "empty rows and columns": lambda rows: as_csv(
        part for row in rows for part in ([], [*row, "", ""], [""] * 4)
    ),
    "a title": lambda rows: as_csv([["Export of 1 March, 2027"], [], *rows]),
    "a workbook": lambda rows: as_workbook(Notes=[["Read me"]], Data=[["Title"], [], *rows]),
    "an XML workbook": lambda rows: as_xml_workbook(Data=[["Title"], [], *rows]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_another_spelling_gives_the_same_result(spelling):
    for name in TABLES:
        rows = rows_of(name)
        clean = content(sample(name), KINDS[name])
        assert "faults" not in clean
        assert content(SPELLINGS[spelling](rows), KINDS[name]) == clean, name


def test_cmts_hash_may_stand_before_any_header():
    rows = [line.split("\t")[3::-1] for line in sample("cmt-reviewers.txt").decode().splitlines()]
    assert content(as_csv(rows), "reviewers")["reviewers"][0]["name"] == "Jürgen Müller"


def test_two_exports_joined_end_to_end():
    data = b"\xef\xbb\xbf" + sample("hotcrp-authors.csv")
    assert content(data * 2, "submissions") == content(data, "submissions")


def test_paper_numbers_that_a_spreadsheet_respelt():
    data = b"12.0,a@example.org,0.5\n1.3E+01,a@example.org,0.5"
    assert [paper for _, paper in content(data, "bids")["bids"]] == ["12", "13"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Иванова", "cp1251"), ("Müller", "mac-roman"), ("山田太郎", "cp932")]
)
def test_another_code_page_is_refused_until_it_is_named(name, encoding):
    data = f"email,name\na@example.org,{name}".encode(encoding)
    with pytest.raises(Malformed, match=r"not UTF-8.*save it as CSV UTF-8") as refusal:
        content(data, "reviewers")
    assert "?encoding=" in refusal.value.fault.hint
    assert refusal.value.fault.line == 2
    assert content(data, "reviewers", encoding=encoding)["reviewers"][0]["name"] == name


@pytest.mark.parametrize(
    ("bids", "as_point", "as_comma"),
    [(["1,234"], 12_340_000, 12_340), (["1.234", "0,5"], 12_340, 12_340_000)],
)
def test_an_ambiguous_number_is_refused_until_the_decimal_mark_is_named(bids, as_point, as_comma):
    rows = [["reviewer", "submission", "bid"], *(["a@example.org", bid, bid] for bid in bids)]
    with pytest.raises(Malformed, match=f"{bids[0]} could have decimals or a thousands"):
        content(as_csv(rows), "bids")
    for mark, expected in (("point", as_point), ("comma", as_comma)):
        found = content(as_csv(rows), "bids", decimal=mark)["bids"]
        assert found["a@example.org", bids[0]] == expected


@pytest.mark.parametrize(
    ("data", "cause", "line"),
    [
        (b" \n,,\n", "empty", None),
        (b"id,name\n1,x", "lacks title, authors", 1),
        (b"id,title,authors,Title\n", "2 columns for the title", 1),
        (b'id,title,authors\n1,T,a@example.org\n2,"Open,b@example.org\n3,U,', "quotation mark", 3),
        (b'id,title,authors\n1,"Why" matters,a@example.org', "quotation mark", 2),
        (b"id,title,authors\n1,T\0,a@example.org", "NUL", 2),
        (b'[{"id": 1,\n"title": NaN}]', "not valid JSON", 2),
        (b"\xd0\xcf\x11\xe0 and so on", "old Excel workbook", None),
        (b"PK\x03\x04 and so on", "no .xlsx workbook", None),
        (b"<?xml version='1.0'?><Workbook/>", "save it as .xlsx", None),
    ],
)
def test_a_file_that_cannot_be_read_gets_its_cause(data, cause, line):
    with pytest.raises(Malformed, match=cause) as refusal:
        content(data, "submissions")
    assert refusal.value.fault.line == line


def test_quotes_in_a_tab_separated_file_stay():
    data = b'id\ttitle\tauthors\n1\t"Why" matters\ta@example.org'
    assert content(data, "submissions")["submissions"][0]["title"] == '"Why" matters'


def test_an_unquoted_decimal_comma_is_a_bad_row_and_not_a_zero():
    [(line, message)] = content(b"reviewer,submission,bid\na@example.org,1,0,5", "bids")["faults"]
    assert (line, "Put quotes around" in message) == (2, True)
