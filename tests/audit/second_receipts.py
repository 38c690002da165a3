"""The second verifier's "Receipts" of docs/format.md, and nothing from `app`."""

from tests.audit.second_log import version_of_terms
from tests.audit.second_records import (
    assert_exact_fields,
    check_path,
    digest,
    leaf,
    pick,
    read_checkpoint,
    sha256,
)


def counted(ballot, pool):
    """What is left of a ballot, given the final pool in pseudonyms."""
    kept = [i for i, s in enumerate(ballot["pseudonyms"]) if s in pool] if ballot else []
    return {
        "reviewed": [ballot["pseudonyms"][i] for i in kept],
        "predictions": [ballot["predictions"][i] for i in kept],
        "approvals": sum(i < (ballot["approvals"] or 0) for i in kept),
    }


def labels_of(file):
    if "labels" in file:
        return file["labels"]
    return [
        digest({"id": row["id"], "salt": sha256(f"{file['salt']}:{s}".encode()).hex()[:32]})
        for s, row in enumerate(file["submissions"])
    ]


def check_receipt(receipt, file, root_at, rows, opened):
    """Check it against a bundle or a proof, and return its ballot's fate. `root_at` gives the
    log's root at a size, or None if the file doesn't show it. `rows` is by seat pseudonym."""
    if set(receipt) == {"receipt"}:
        receipt = receipt["receipt"]
    assert_exact_fields(
        receipt, "format version round ballot comments salts event checkpoint proof"
    )
    assert receipt["format"] == "peerbts-receipt", "receipt's format"
    assert receipt["version"] == version_of_terms(opened["terms"]), "receipt's version"
    assert receipt["round"] == file["round"], "receipt's round"
    ballot, event, comments = receipt["ballot"], receipt["event"], receipt["comments"]
    size, top = read_checkpoint(receipt["checkpoint"], file)
    assert root_at(size) in (top, None), "root"
    assert (event["type"], event["index"]) == ("ballot.cast", size - 1), "receipt's event"
    check_path(leaf(event), size - 1, size, receipt["proof"], top, "proof")
    assert digest(ballot) == event["digest"], "receipt's ballot"
    assert pick(ballot, "seat version") == pick(event, "seat version"), "receipt's seat or version"
    assert ballot["comments"] == (comments and digest(comments)), "receipt's comments"
    assert event["opening"] == opened["index"], "receipt's opening"
    names = zip(ballot["submissions"], receipt["salts"], strict=True)
    fixed = [labels_of(file)[s] for s in ballot["pseudonyms"]]
    assert fixed == [digest({"id": id_, "salt": salt}) for id_, salt in names], "receipt's labels"
    assert ballot["seat_pseudonym"] in rows, "no row for the receipt's seat"
    row = rows[ballot["seat_pseudonym"]]
    if row["version"] > ballot["version"]:
        return "replaced"
    assert row == row | counted(ballot, row["pool"]) | pick(ballot, "version"), "ballot not counted"
    assert row.get("delivered", True), "ballot not delivered"
    return "counted"
