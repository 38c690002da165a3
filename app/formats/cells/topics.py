"""Read a cell that lists topics, keywords or subject areas."""

import re
from typing import Any

from app.formats.cells.text import as_labels

_NO_TOPIC = re.compile(r"<?none>?|-+|n/a|\d*", re.IGNORECASE)  # A number is another system's id.
_PYTHON_LIST = re.compile(r"\[(.*)\]", re.DOTALL)


def topics_in(cell: Any) -> list[str]:
    """Split a cell into topics. One may hold commas, so those count only if nothing else does."""
    if isinstance(cell, dict) and all(value is True for value in cell.values()):
        cell = list(cell)  # HotCRP once wrote {"Voting": true}.
    if isinstance(cell, str):
        if listed := _PYTHON_LIST.fullmatch(cell):
            cell = [part.strip(" '\"") for part in listed[1].split(",")]
        else:
            cell = re.split(r"[;\n|]" if re.search(r"[;\n|]", cell) else ",", cell)
    return [topic for topic in as_labels(cell) if not _NO_TOPIC.fullmatch(topic)]


def split_at_semicolons(cell: Any) -> Any:
    return cell.split(";") if isinstance(cell, str) else cell
