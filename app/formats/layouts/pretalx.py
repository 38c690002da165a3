"""pretalx's API, and its exports of sessions and speakers as CSV or JSON, in English."""

from dataclasses import replace
from typing import Any

from app.formats.cells.names import split_names
from app.formats.layouts.layout import STATUS, Layout
from app.formats.rows.reviewers import read_reviewer
from app.formats.rows.submissions import read_speaker, read_submission


def _expanded(speakers: Any) -> Any:
    if any(isinstance(speaker, str) for speaker in speakers):
        raise ValueError("The speakers are only codes. Ask pretalx again, with ?expand=speakers")
    return speakers


def _names(cell: Any) -> Any:
    return [{"name": name} for name in cell] if isinstance(cell, list) else split_names(cell)


_SPEAKERS = Layout(
    name="pretalx_speakers",
    kind="submissions",
    read=read_speaker,
    required={"id": "proposal ids", "email": "email"},
    optional={"name": "name"},
    titles_in="the sessions",
)

LAYOUTS = [
    Layout(
        name="pretalx_api",
        kind="submissions",
        read=read_submission,
        required={"id": "code", "title": "title", "authors": "speakers"},
        optional={"abstract": "abstract", "topics": "tags", **STATUS},
        tidy={"authors": _expanded},
    ),
    Layout(
        name="pretalx_sessions",
        kind="submissions",
        read=read_submission,
        required={"id": "id", "title": "proposal title"},
        optional={
            **STATUS,
            "abstract": "abstract",
            "authors": "speaker names",
            "status": "proposal state",
            "topics": "tags",
        },
        tidy={"authors": _names},
        addresses_in="the speakers",
    ),
    _SPEAKERS,
    replace(_SPEAKERS, kind="reviewers", read=read_reviewer),
]
