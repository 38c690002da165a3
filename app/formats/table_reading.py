"""Read a table's rows into a file's content, and note those that are bad."""

from collections.abc import Callable, Sequence
from typing import Any

from app.formats.content import FileContent
from app.formats.errors import Oversized
from app.formats.recognition.headers import Header, keys_of_row
from app.formats.recognition.tables import Table
from app.formats.rows.pairs import read_bid
from app.formats.rows.reviewers import read_topic_of_person
from app.formats.rows.row import BadCell, Row
from app.formats.rows.submissions import read_author, read_topic
from app.formats.unread_columns import UnreadColumns
from app.schemas import limits

_MANY_ROWS_FOR_ONE = (read_author, read_topic, read_topic_of_person)


def read_table(content: FileContent, table: Table, unread: UnreadColumns) -> None:
    grid, header = table
    layout, names = header.layout, header.names
    start = content.start_table(grid, names, header.columns)
    width = max(at for at, name in enumerate(names, 1) if name)
    # A CSV row must reach the last required field. A sheet leaves out empty cells at the end.
    last_required = max(min(header.columns[field]) for field in layout.required)
    fewest_cells = last_required + 1 if grid.separator else 0
    is_of_pairs = content.kind not in ("submissions", "reviewers")
    watched = unread.worth_watching(header, only_for_conflicts=is_of_pairs)
    most_rows = (
        limits.PAIRS if is_of_pairs or layout.read in _MANY_ROWS_FOR_ONE else limits.SUBMISSIONS
    )
    # Joined files repeat their header. Comparing a row with it is slow, so only rows that begin
    # with the header's first letter are compared.
    header_initials = {names[0][:1].lower(), names[0][:1].upper()} if header.row else set()

    too_many = Oversized(f"A file of {content.kind} may have {most_rows:,} rows at most.")
    further = [cells for _, cells in header.further]
    last_heading = header.further[-1][0] if further else header.row

    read_quickly = _quick_reader(content, table) if not watched else None

    for number, cells in grid.read_rows():
        if number <= last_heading:
            continue
        if content.rows >= most_rows or len(content.bids) > limits.PAIRS:
            raise too_many
        content.position = start + number
        if read_quickly and len(cells) == width and read_quickly(cells):
            continue
        if content.has_too_many_faults:
            break
        if content.kind != "submissions" and content.records > most_rows:
            raise too_many
        if cells in further:
            continue
        if len(cells) < fewest_cells or any(cells[width:]):
            content.add_fault(content.position, _wrong_width(len(cells), width, grid.separator))
        elif grid.is_json and (lacking := _lacking_keys(header, cells)):
            content.add_fault(content.position, f"This item lacks {', '.join(lacking)}")
        elif not (header_initials and cells[0][:1] in header_initials and _repeats(header, cells)):
            cells += [""] * (width - len(cells))
            for at in header.unmapped:
                cells[at] = ""
            _read_row(content, header, cells)
            if watched:
                unread.look_at(names, watched, cells)


def _quick_reader(content: FileContent, table: Table) -> Callable[[Sequence[str]], bool] | None:
    """Make a shortcut for CSV that holds nothing but bids, which may be a million rows. It says
    whether it read the row, and leaves any that is at fault to the reader that can explain it."""
    grid, header = table
    columns = [header.columns.get(field, []) for field in ("reviewer", "submission", "bid")]
    is_plain = len(header.columns) == 3 and all(len(one) == 1 for one in columns)
    is_of_bids = content.kind == "bids" and header.layout.read is read_bid
    if not (grid.separator and is_plain and is_of_bids) or header.layout.tidy:
        return None
    [reviewer], [submission], [bid] = columns

    def read(cells: Sequence[str]) -> bool:
        try:
            person = content.parse_address(cells[reviewer])
            content.add_bid(
                person, content.parse_id(cells[submission]), content.parse_bid(cells[bid])
            )
        except ValueError:
            return False
        content.rows += 1
        return True

    return read


def _read_row(content: FileContent, header: Header, cells: Sequence[Any]) -> None:
    content.rows += 1
    try:
        header.layout.read(content, Row(cells, header.names, header.columns, header.layout.tidy))
    except BadCell as error:
        content.add_fault(content.position, error, error.column)
    except ValueError as error:
        content.add_fault(content.position, error)


def _repeats(header: Header, cells: Sequence[str]) -> bool:
    return keys_of_row(cells) == keys_of_row(header.names)


def _lacking_keys(header: Header, cells: Sequence[Any]) -> list[str]:
    """Return the required keys that a JSON item lacks. One with no list has an empty one."""
    return [
        header.names[header.columns[field][0]]
        for field in header.layout.required.keys() - {"authors", "conflicts"}
        if all(cells[at] is None for at in header.columns[field])
    ]


def _wrong_width(cells: int, width: int, separator: str | None) -> str:
    message = f"This row has {cells} cells, and the header {width}."
    if cells > width and separator:
        return f"{message} Put quotes around any cell that holds {separator!r}."
    return message
