"""Links that give an author away, and links that lead to one document."""

from app.matching.links import document_at, names_an_author
from app.matching.names import Identity

AUTHORS = [
    Identity(["Dr. Ana Sílva"], ["quokka7+talks@example.org"]),
    Identity(["Wei Li"], ["info@example.org"]),
    Identity(["Ng, Max"]),
    Identity(["Jörg Müller"]),
    Identity(["Kenji Doi"]),
    Identity(["Lee Forest"]),
    Identity([], ["dara.novak@example.org"]),
]
TELLING = """
    https://www.linkedin.com/in/xyz-123/ uk.linkedin.com/in/xyz https://orcid.org/0000-0002-1825-0097
    https://scholar.google.co.uk/citations?user=AbC https://x.com/xyz https://social.example/@xyz
    https://www.researchgate.net/profile/Xyz https://github.com/xyz https://cs.example.edu/~xyz/a.pdf
    https://cs.example.edu/%7Exyz https://example.edu/people/xyz https://cdn.example/i/4711.JPG?w=400
    https://openreview.net/profile?id=~Xyz1 https://sessionize.com/xyz/
    https://github.com/anasilva/voting https://ana-silva.example https://silva.github.io/voting
    https://example.org/Silva_2027.pdf https://example.org/silva2027voting.pdf example.org/asilva/a
    https://example.org/Ana%20S%C3%ADlva.pdf https://example.org/S%25C3%25ADlva.pdf
    https://example.org/Si%CC%81lva.pdf https://example.org/get?file=SilvaEtAl.pdf
    https://xn--slva-vpa.example https://dranasilvaphd.example https://example.org/quokka7/a.pdf
    https://example.org/Li_2027.pdf https://example.org/Ng2027.pdf https://liwei.example
    https://example.org/mueller.pdf https://example.org/muller.pdf https://example.org/novak.pdf
    https://hotcrp.com/doc/Silva.pdf
""".split()  # noqa: SIM905
ORDINARY = """
    https://doi.org/10.1145/3292500.3330701 https://example.org/doi/10.1145/3292500 TBD http://[
    https://arxiv.org/abs/2401.01234v2 https://arxiv.org/pdf/2401.01234.pdf https://voting.example
    https://openreview.net/forum?id=B1-Li_9xQ https://ws27.hotcrp.com/doc/ws27-paper12.pdf
    https://drive.google.com/file/d/1aB-Li_Ng-9xQ/view https://files.example/s/1aB-Li_Ng-9x7Q/a.pdf
    https://example.org/linear-learning/slides.pdf https://example.org/analysis-of-silvan-trees.pdf
    https://example.li/a.pdf https://example.edu.ng/a.pdf https://example.org/info/max-flow.pdf
    https://github.com/voting-lab/code https://anonymous.4open.science/r/voting-1A2B
    https://example.org/poster.png https://dropbox.com/s/abc/a.pdf https://example.org/LiDAR.pdf
    https://example.org/random-forest.pdf https://www.youtube.com/watch?v=dQw4w9WgXcQ
""".split()  # noqa: SIM905


def test_a_link_to_a_profile_or_with_an_authors_name_is_noticed():
    assert [url for url in TELLING if not names_an_author(url, AUTHORS)] == []


def test_an_ordinary_link_is_not():
    assert [url for url in ORDINARY if names_an_author(url, AUTHORS, "A Random Forest")] == []


def test_links_to_one_document_are_one_and_others_stay_apart():
    groups = [
        ["https://example.org/a b.pdf", "HTTP://www.Example.org/a%20b.pdf?utm_source=x#page=2"],
        ["https://arxiv.org/abs/2401.01234", "arxiv.org/pdf/2401.01234v2.pdf"],
        ["https://drive.google.com/file/d/aB/view?usp=sharing", "drive.google.com/file/d/aB/"],
        ["https://drive.google.com/file/d/Ab/view"],
        ["https://openreview.net/forum?id=a", "https://openreview.net/pdf?id=a"],
        ["https://openreview.net/forum?id=b"],
        ["https://example.edu/~xyz/a.pdf"],
    ]
    documents = [set(map(document_at, group)) for group in groups]
    assert [len(one) for one in documents] == [1] * len(groups)
    assert len(set().union(*documents) - {None}) == len(groups)


def test_a_front_page_or_a_profile_is_no_document():
    urls = ["https://example.org/", "https://example.edu/~xyz", "https://github.com/xyz", "n/a"]
    assert set(map(document_at, urls)) == {None}
