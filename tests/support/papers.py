"""Make and send papers."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from app.simulation.papers import simulated_paper


def pdf(number, text=""):
    return simulated_paper(f"Paper {number}", text)


def zip_of(files, method=ZIP_DEFLATED):
    content = BytesIO()
    with ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def put_paper(round_, id_, data, expect=200, **options):
    path = f"/submissions/{id_}/paper"
    return round_.call("PUT", path, content=data, expect=expect, **options).json()


def get_paper(round_, id_, **options):
    return round_.call("GET", f"/submissions/{id_}/paper", **options)


def with_papers(round_, count=12):
    round_.post("/papers", content=zip_of({f"s{n}.pdf": pdf(n) for n in range(count)}))
    return round_


def stored_files(server, round_):
    """Count the round's papers, and the files that have parts."""
    query = "SELECT DISTINCT file FROM {} WHERE round_id = $1"
    return [len(server.sql(query.format(table), round_.id)) for table in ("papers", "paper_parts")]
