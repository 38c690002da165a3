"""The sample files, and a plain view of what the reader made of one."""

import csv
import io
from pathlib import Path

import pytest

from app.formats.errors import Malformed
from app.formats.importing import read_file
from app.formats.sample import sample_of
from app.schemas.setup.imports import ImportOptions

FOLDER = Path(__file__).with_name("samples")

KINDS = {
    "own-submissions.csv": "submissions",
    "own-reviewers.csv": "reviewers",
    "own-conflicts.csv": "conflicts",
    "own-bids.csv": "bids",
    "hotcrp-authors.csv": "submissions",
    "hotcrp-pcconflicts.csv": "conflicts",
    "hotcrp-allprefs.csv": "bids",
    "hotcrp-assignments.csv": "assignments",
    "hotcrp-papers.json": "submissions",
    "hotcrp-pcinfo.csv": "reviewers",
    "hotcrp-revprefs.csv": "bids",
    "openreview-notes-1.json": "submissions",
    "openreview-notes-2.json": "submissions",
    "openreview-scores.csv": "bids",
    "openreview-constraints.csv": "conflicts",
    "easychair-submission.csv": "submissions",
    "easychair-author.csv": "submissions",
    "easychair-committee.csv": "reviewers",
    "easychair-bidding.csv": "bids",
    "easychair-assignment-reviewer.csv": "reviewers",
    "easychair-assignment-bid.csv": "bids",
    "easychair-assignment-conflict.csv": "conflicts",
    "easychair-author-list.csv": "submissions",
    "cmt-papers.csv": "submissions",
    "cmt-reviewers.txt": "reviewers",
    "cmt-conflicts.txt": "conflicts",
    "softconf-submissions.csv": "submissions",
    "softconf-profiles.csv": "reviewers",
    "softconf-bids.csv": "bids",
    "pretalx-sessions.csv": "submissions",
    "pretalx-speakers.csv": "submissions",
    "pretalx-api.json": "submissions",
}


def sample(name):
    return (FOLDER / name).read_bytes()


def rows_of(name):
    return list(csv.reader(io.StringIO(sample(name).decode())))


def parsed(data, kind, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_file(data, kind, ImportOptions(**options))


def warnings(data, kind, **options):
    return " ".join(parsed(data, kind, **options).content.warnings)


def authors(data, **options):
    """Return each submission's authors as one text, by id."""
    reading = parsed(data, "submissions", **options).content
    assert reading.faults == []
    return {record["id"]: record.get("authors", "") for record in sample_of(reading)}


def refusal(data, kind, **options):
    with pytest.raises(Malformed) as refused:
        parsed(data, kind, **options)
    return refused.value.fault


def content(data, kind, **options):
    """Read a file, and return its records without their places. Empty parts are left out."""
    reading = parsed(data, kind, **options).content
    parts = {
        "faults": [(fault.line, fault.message) for fault in reading.faults],
        "submissions": [{"id": id_} | entry.fields for id_, entry in reading.submissions.items()],
        "withdrawn": [id_ for id_, entry in reading.submissions.items() if entry.withdrawn],
        "reviewers": reading.reviewers,
        "conflicts": list(reading.conflicts),
        "bids": {pair: value for pair, (_, value) in reading.bids.items()},
        "reviews": list(reading.reviews),
    }
    return {name: part for name, part in parts.items() if part}
