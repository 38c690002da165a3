"""An example of each request and answer, by the name of its schema. A test validates them all."""

from typing import Any

_ROUND = "7c9e6679-7425-40de-944b-e07fc1f90ae7"
_HASH = "5f083f0a1a33ca076a95279832580db3e0ef4584bdff1f54c8a360f50de3031e"
_SECRET = "96a296d224f285c67bee93c30f8a309157f0daa35dc5b87e410b78630a09cfc7"
_TIME = "2027-03-02T11:59:59Z"
_KEY = "peerbts+3b1f6a52+AQ3xO8mU0bq7n2m0p1kz8cT6hVQ4yJd9fWl5sRa7eG2u"
_ANA = "ana@example.org"
_TITLE = "Impartial selection with predictions"

CHECKPOINT = (
    f"peerbts/rounds/{_ROUND}\n412\nXwg/ChozygdqlSeYMlgNs+DvRYS9/x9UyKNg9Q3jAx4=\n\n"
    "— peerbts Ox9qUg…\n"
)

_SETTINGS = {"name": "Workshop 2027", "slots": 20, "lottery_slots": 2, "reviews_per_submission": 6}
_SUBMISSION = {"id": "17", "title": _TITLE, "authors": [{"email": _ANA, "name": "Ana Silva"}]}
_ENTRY = {"id": "4", "title": _TITLE, "abstract": None, "url": "https://example.org/4.pdf"}
_OWN = {"title": _TITLE, "abstract": "We show that …", "authors": _SUBMISSION["authors"]}
_BALLOT = {
    "ranking": ["4", "31", "9"],
    "predictions": {"4": 0.7, "31": 0.25, "9": 0.05},
    "comments": {"9": "Lemma 2 needs the prior to have full support."},
}
_ACCEPTANCE = {"submission": "31", "reason": "Two of its reviews never came."}
_PROSPECT = {"selected": 18.6, "low": 15, "high": 22, "chance_over_slots": 0.17} | {
    "recall": 0.72,
    "empty_lottery_slots": 0.5,
    "careful_chance": 0.0143,
    "idle_chance": 0.014,
}
_FAILURE = {"email": _ANA, "kind": "invitation", "error": "550 No such user"}
_TOKEN = {"id": 3, "role": "reviewer", "email": _ANA, "expires_at": None}
_ISSUED = _TOKEN | {"token": "pbts_…", "name": "Ana Silva"}
_EVENT = {"index": 411, "type": "ballot.cast", "time": _TIME, "actor": "reviewer:3"} | {
    "nonce": _HASH[:32],
    "opening": 9,
    "seat": 17,
    "person": 40,
    "version": 1,
    "digest": _HASH,
}
_RECEIPT = {
    "format": "peerbts-receipt",
    "version": 1,
    "round": _ROUND,
    "ballot": {"seat": 17, "seat_pseudonym": 5, "version": 1, "salt": _HASH[:32]}
    | {"submissions": ["4", "31"], "pseudonyms": [88, 2], "predictions": [7000, 2500]}
    | {"approvals": None, "comments": None},
    "comments": None,
    "salts": [_HASH[:32], _HASH[32:]],
    "event": _EVENT,
    "proof": [_HASH],
    "checkpoint": CHECKPOINT,
}
_DECISION = {"id": "17", "title": _TITLE, "points": 4.0, "threshold": 3.0, "reviews": 6} | {
    "selected": True,
    "by_quality": True,
    "by_lottery": False,
    "place": None,
    "discretionary": False,
    "from_waiting_list": False,
    "next_in_line": False,
    "accepted": True,
    "withdrawn": False,
    "disqualified": False,
    "cluster": None,
    "pseudonym": 88,
}
_REVIEW = {"submission": "4", "approved": True, "prediction": 0.7}
_SCORING = {"reference_prediction": 0.4, "shadow": 0.8, "peer_approved": True} | {
    "information_score": 0.96,
    "prediction_score": 0.91,
    "score": 1.87,
    "stake": 0.1558,
}
_SEAT_PROGRESS = {"seat": 17, "reviewer": _ANA, "submission": "17", "status": "missing"} | {
    "pool_size": 6,
    "deadline": _TIME,
    "late": False,
}

EXAMPLES: dict[str, Any] = {
    "TokenHolder": {"role": "organizer", "round": _ROUND},
    "MailSetup": {"has_server": True, "public_url": "https://reviews.example.org"},
    "Health": {"status": "ok"},
    "RoundSettings": _SETTINGS | {"deadline": "2027-03-01 AoE"},
    "RoundChange": {"deadline": "2027-03-08 AoE"},
    "Round": _SETTINGS
    | {"id": _ROUND, "state": "open", "slack": 0.1, "deadline": _TIME, "warnings": []}
    | {"submissions": 120, "commitment": _HASH, "expected_size": 17.4, "published": False}
    | {"freeze_at": None, "drand_round": None, "opened_at": _TIME, "closed_at": None}
    | {"key": _KEY},
    "Preflight": {
        "blockers": [{"code": "no_assignment", "message": "There is no assignment."}],
        "warnings": [],
        "submissions": 120,
        "seats": 120,
        "slack": 0.1,
        "expected_size": 17.4,
    },
    "NewSubmission": _SUBMISSION,
    "Submission": _SUBMISSION
    | {"reviewer": _ANA, "abstract": None, "url": None, "withdrawn": False}
    | {"reviewer_named": False, "topics": ["Voting"]},
    "Correction": {"url": "https://example.org/17.pdf"},
    "PersonChange": {"email": "ana.silva@example.org"},
    "Person": {"email": _ANA, "name": "Ana Silva", "seats": [17]},
    "OpenToBids": {"id": "4", "title": _TITLE, "abstract": None, "topics": ["Voting"], "bid": 2},
    "MyBid": {"submission": "4", "bid": "yes"},
    "BidsSaved": {"saved": 1},
    "NewTopics": {"topics": ["Voting"]},
    "MyTopics": {"topics": ["Voting"], "offered": ["Auctions", "Voting"]},
    "Comment": {"seat": 17, "reviewer": _ANA, "submission": "4", "text": "Clear.", "hidden": False},
    "CommentChange": {"hidden": True},
    "Volunteer": {"email": "ben@example.org", "name": "Ben Okafor"},
    "NewConflict": {"reviewer": _ANA, "submission": "4"},
    "Conflict": {"reviewer": _ANA, "submission": "4"},
    "Added": {"created": 1, "updated": 0, "unchanged": 0},
    "Seat": {"id": 17, "reviewer": _ANA, "submission": "17"},
    "AssignmentOptions": {},
    "NewReview": {"seat": 17, "submission": "4"},
    "AssignedReview": {"seat": 17, "reviewer": _ANA, "submission": "4"},
    "AssignmentSummary": {"submissions": 120, "seats": 120, "people": 120, "reviews": 720}
    | {"one_way": False, "used_text": False}
    | {"pool_sizes": {"6": 120}, "mutual_reviews": 0, "allied_seats": 0}
    | {"bids": {"score": 1102, "wanted": 640, "neutral": 80, "unwanted": 0}},
    "NewAlias": {"email": _ANA, "alias": "a.silva@example.com"},
    "Alias": {"email": _ANA, "alias": "a.silva@example.com"},
    "NewBid": {"reviewer": _ANA, "submission": "4", "bid": "yes"},
    "Bid": {"reviewer": _ANA, "submission": "4", "bid": 2},
    "Imported": {"dry_run": False, "format": "hotcrp_authors", "encoding": "utf-8", "rows": 342}
    | {"changes": {"submissions": {"created": 120, "updated": 0, "unchanged": 0}}}
    | {
        "separator": ",",
        "sheet": None,
        "sheets": [],
        "columns_used": ["paper", "title", "given_name", "family_name", "email"],
        "columns_passed_over": ["affiliation"],
        "warnings": [],
    },
    "Draft": {"ranking": ["4"], "predictions": {"4": 0.7}},
    "Recusal": {"submission": "4"},
    "Handover": {"email": "ben@example.org"},
    "HandedOver": {"id": 17, "reviewer": "ben@example.org", "submission": "17", "dropped": ["4"]},
    "Extension": {"deadline": _TIME},
    "RefillOptions": {"vacate": [52]},
    "Refilled": {"added": [{"seat": 17, "reviewer": _ANA, "submission": "4"}], "unfilled": {}},
    "NewAcceptance": _ACCEPTANCE,
    "Acceptance": _ACCEPTANCE | {"salt": _HASH[:32], "recorded_at": _TIME},
    "Erasure": {"email": _ANA},
    "Erased": {"addresses": 2, "authorships": 1},
    "Placement": {"submission": "17", "cluster": 2},
    "Forecast": {"submissions": 120, "seats": 120, "slack": 0.1, "warnings": []}
    | {"careful": _PROSPECT, "noisy": _PROSPECT | {"recall": 0.5}}
    | {"rules": [_PROSPECT | {"rule": "peer_nomination", "lottery": "rbts", "recall": 0.6}]},
    "Accuracy": {"reviews": 720, "mean_absolute_difference": 0.14, "next": None}
    | {"items": [{"reviewer": _ANA, "reviews": 6, "mean_absolute_difference": 0.11}]},
    "NewToken": {"role": "reviewer", "email": _ANA},
    "NewReviewerTokens": {"include_authors": False},
    "NewLinks": {"base_url": "https://reviews.example.org", "include_authors": True},
    "TokenChange": {"expires_at": _TIME},
    "Token": _TOKEN | {"created_at": _TIME, "revoked_at": None},
    "IssuedToken": _ISSUED,
    "Ballot": _BALLOT,
    "MySeat": {"id": 17, "quota": 1.0, "max_approvals": 1, "base_rate": 0.1667, "deadline": _TIME}
    | {"pool": [_ENTRY], "ballot": None, "draft": None, "etag": '"0"'},
    "Acknowledgement": {"receipt": _RECEIPT},
    "Progress": {
        "seats": 120,
        "delivered": 119,
        "partial": 0,
        "excused": 0,
        "missing": 1,
        "late": 0,
        "gaps": 0,
    }
    | {"items": [_SEAT_PROGRESS], "next": None},
    "Closing": {"force": False},
    "Result": {"selected": ["17", "4"], "by_quality": ["17"], "by_lottery": ["4"]}
    | {"tickets": [{"board": "31", "seat": 4, "submission": "4", "effect": "selected"}]}
    | {"disqualified": [], "secret": _SECRET, "commitment": _HASH, "public_value": None}
    | {"closed_at": _TIME, "warnings": []},
    "Decision": _DECISION,
    "Heat": {"seats": [{"seat": 17, "agreement": 11}, {"seat": 52, "agreement": None}]}
    | {"winner": 17, "submission": "17", "effect": "selected"},
    "SeatAgreement": {"seat": 17, "reviewer": _ANA, "submission": "17", "agreement": 11}
    | {"pairs_alike": 13, "pairs_opposite": 2, "heat": 1, "won": True},
    "ScoredReview": _REVIEW
    | {"seat": 17, "reference": 52, "peer": 8, "score": 1.87, "stake": 0.1558},
    "MyResult": {
        "seats": [
            {"id": 17, "submission": "17", "pseudonym": 5}
            | {"reviews": [_REVIEW | {"title": _TITLE, "scoring": _SCORING, "ticket_won": False}]}
        ],
        "submissions": [_DECISION | {"comments": ["A clear paper."]}],
    },
    "Event": _EVENT,
    "InclusionProof": {"index": 411, "size": 412, "leaf_hash": _SECRET, "proof": [_HASH]},
    "ConsistencyProof": {"first": 256, "second": 412, "proof": [_HASH]},
    "SigningKey": {"key": _KEY, "public_key": _HASH},
    "Bundle": {"format": "peerbts-bundle", "version": 1, "kind": "auditor", "round": _ROUND}
    | {"key": _KEY, "checkpoint": CHECKPOINT, "secret": _SECRET, "events": [_EVENT]},
    "BallotProof": {"format": "peerbts-proof", "version": 2, "round": _ROUND}
    | {"key": _KEY, "checkpoint": CHECKPOINT},
    "Interventions": {"counts": {"review.recused": 2}, "items": {"review.recused": 2}}
    | {"by_organizer": {}, "by_reviewer": {"review.recused": 2}, "mine": None},
    "NewMailing": {"kind": "invitation", "text": "Thank you for taking part."},
    "Mailing": {"id": 1, "kind": "invitation", "text": None, "created_at": _TIME, "delay": None}
    | {"sent": 119, "waiting": 0, "failed": 1, "failures": [_FAILURE]},
    "FailedMessage": _FAILURE,
    "StoredPaper": {"size": 482_113, "pages": 9, "sha256": _HASH, "warnings": []},
    "FileNames": {"files": ["conf-paper17.pdf", "notes.pdf"]},
    "Matches": {"matched": [{"file": "conf-paper17.pdf", "submission": "17"}], "missing": ["4"]}
    | {"unmatched": [{"file": "conf-paper9.docx", "reason": "It is no PDF."}], "warnings": []},
    "Call": {"name": "Workshop 2027", "call": "Send us two pages.", "submissions_until": _TIME}
    | {"open": True, "papers": "required", "contact": {"name": "Ana Silva", "email": _ANA}}
    | {"topics": ["Voting"], "reviews_per_submission": 6, "deadline": None}
    | {"missing_ballot": "disqualify", "lottery_slots": 2},
    "CallStatus": {"open": True, "submitted": 41, "extensions": [], "warnings": []}
    | {"disk_used": 19_766_633, "disk_limit": 21_474_836_480},
    "MyCall": {"email": _ANA, "name": None, "submissions_until": _TIME, "open": True},
    "NewMoreTime": {"email": _ANA, "until": _TIME},
    "MoreTime": {"email": _ANA, "until": _TIME},
    "NewOwnSubmission": _OWN,
    "OwnSubmissionChange": _OWN | {"topics": ["Voting"]},
    "OwnSubmission": _OWN
    | {"id": "kxm482", "reviewer": _ANA, "submitter": _ANA, "topics": [], "url": None}
    | {"withdrawn": False, "paper": None, "editable": True, "warnings": []},
    "Retried": {"queued": 3},
    "PreviewRequest": {"kind": "reminder"},
    "Preview": {"subject": "Reminder to review: Workshop 2027", "body": "Dear …", "recipients": 7},
    "SignIn": {"email": _ANA},
    "LinkRequested": {},
    "Publication": {"path": f"/v1/published/{_ROUND}"},
}


def of_schema(schema: dict[str, Any]) -> Any:
    """Return the schema's example. One that has none raises KeyError, so none can be forgotten."""
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return of_schema(choices[0])
    if schema.get("type") == "array":
        return [of_schema(schema["items"])]
    name = schema["$ref"].rpartition("/")[2]
    if name.startswith("Page_"):
        return {"items": [EXAMPLES[name.split("_")[1]]], "next": None}
    return EXAMPLES[name]
