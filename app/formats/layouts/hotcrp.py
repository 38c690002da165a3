"""HotCRP's downloads: authors, PC conflicts, preferences, assignments, and submissions as JSON."""

from app.formats.reading import Layout, Reading, Row, full_name

_NO_CONFLICT = ("", "0", "no", "none", "false", "unconflicted", "pinned unconflicted")
_REVIEWS = ("primaryreview", "secondaryreview", "pcreview", "optionalreview", "review")


def _author(reading: Reading, row: Row) -> None:
    author = reading.author(full_name(row), row["email"])
    is_author = row.get("iscontact", "").casefold() != "nonauthor"
    reading.add_author(row["paper"], author if is_author else None, row["title"])
    if not is_author and "email" in author:  # A contact who wrote nothing is still no judge of it.
        reading.add_conflict(author["email"], row["paper"])


def _conflict(reading: Reading, row: Row) -> None:
    if row["conflicttype"].casefold() not in _NO_CONFLICT[1:]:
        reading.add_conflict(reading.person(row["email"]), row["paper"])


def _preference(reading: Reading, row: Row) -> None:
    conflicted = row.get("conflict", "").casefold() not in _NO_CONFLICT
    if conflicted or reading.layout.kind == "bids":
        bid = "conflict" if conflicted else row["preference"]
        reading.add_bid(reading.person(row["email"]), row["paper"], bid)


def _assignment(reading: Reading, row: Row) -> None:
    action = row["action"].casefold()
    if action in _REVIEWS or f"{action}review" in _REVIEWS:
        reading.add_review(reading.person(row["email"]), row["paper"])
    elif action != "clearreview":
        raise ValueError(f"The action {row['action']!r:.80} is not a review. Delete the row")


def _paper(reading: Reading, row: Row) -> None:
    status = row.get("status", "").casefold()
    if status in ("draft", "unsubmitted"):
        reading.skipped.append(reading.line)
        return
    authors = [_json_author(reading, author) for author in row.get("authors") or ()]
    for contact in row.get("contacts") or ():
        email = _json_author(
            reading, {"email": contact} if isinstance(contact, str) else contact
        ).get("email")
        if email and all(author.get("email") != email for author in authors):
            reading.add_conflict(email, row["pid"])
    if reading.layout.kind == "submissions":
        reading.add_submission(
            row["pid"],
            withdrawn=status == "withdrawn",
            title=row["title"],
            **({"authors": authors} if "authors" in row else {}),
            **({"abstract": row["abstract"] or None} if "abstract" in row else {}),
        )
    for email, kind in (row.get("pc_conflicts") or {}).items():
        if str(kind).casefold() not in _NO_CONFLICT:
            reading.add_conflict(reading.person(email), row["pid"])


def _json_author(reading: Reading, author: object) -> dict[str, str]:
    if not isinstance(author, dict):
        raise ValueError("An author should be an object with a name or an address")
    texts = {
        _OLDER.get(key, str(key)): value for key, value in author.items() if isinstance(value, str)
    }
    return reading.author(full_name(texts) or texts.get("name", ""), texts.get("email", ""))


_OLDER = {"first": "given_name", "last": "family_name"}
_PERSON = ("title", "given_name", "family_name")
_PREFERENCES = (*_PERSON, "conflict", "expertise", "topic_score")
_PAPER = ("object", "abstract", "authors", "contacts", "pc_conflicts", "status")

LAYOUTS = [
    Layout(
        "hotcrp_authors",
        "submissions",
        ("paper", "title", "email"),
        _author,
        ("given_name", "family_name", "affiliation", "orcid", "country", "iscontact"),
        _OLDER,
    ),
    Layout(
        "hotcrp_conflicts",
        "conflicts",
        ("paper", "email", "conflicttype"),
        _conflict,
        _PERSON,
        _OLDER,
    ),
    Layout(
        "hotcrp_preferences",
        "bids",
        ("paper", "email", "preference"),
        _preference,
        _PREFERENCES,
        _OLDER,
    ),
    Layout(
        "hotcrp_preferences",
        "conflicts",
        ("paper", "email", "preference", "conflict"),
        _preference,
        _PREFERENCES,
        _OLDER,
    ),
    Layout(
        "hotcrp_assignments",
        "assignments",
        ("paper", "action", "email"),
        _assignment,
        ("round", "title"),
    ),
    Layout("hotcrp_json", "submissions", ("pid", "title"), _paper, _PAPER),
    Layout("hotcrp_json", "conflicts", ("pid", "title", "pc_conflicts"), _paper, _PAPER),
]
