"""A check of the search, which must hold on every kind of database."""

from unicodedata import normalize

from tests.support.rounds import Round, email, submission

# Among them: two accents on a letter, syllables of two and three parts, a vowel sign between the
# parts of a letter, and a letter that NFC takes apart.
WORDS = "Müller Nguyễn Ọ̀ṣun ἀρχή Йошкар 한국어 データ أَحمد \u095bरा".split()  # noqa: SIM905


def assert_search_finds_either_form(client):
    text = " ".join(WORDS)
    stored = [normalize("NFC", text), normalize("NFD", text), text]
    round_ = Round(client, bidding_until="2090-01-01Z")
    items = [
        submission(number, id=f"{number} {one}", authors=[{"email": email(number), "name": one}])
        for number, one in enumerate(stored)
    ]
    round_.post("/submissions", [*items, submission(3, title="Miller 항국어 テータ")])
    round_.post("/conflicts", [{"reviewer": email(3), "submission": one["id"]} for one in items])

    for query in [*stored, "MULLER nguyen osun αρχη"]:
        for path in ("/submissions", "/people", "/conflicts", "/progress"):
            assert len(round_.all(path, q=query)) == 3, (path, query)
        assert len(round_.all("/me/bids", q=query, token=round_.tokens[email(3)])) == 3
    for word in ("müller", "한국어", "データ"):
        assert len(round_.all("/submissions", q=word)) == 3
