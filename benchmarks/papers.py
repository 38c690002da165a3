"""1,700 simulated papers of 2 MB come in as ZIPs, and eight clients download them."""

import random
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from statistics import median
from tempfile import TemporaryFile
from zipfile import ZipFile

import httpx
import pikepdf

from app.pdf.cleaning import clean_pdf
from benchmarks.rig import timed, watching
from benchmarks.simulated import simulated_ballot
from tests.support.mail import free_port
from tests.support.pdfs import padded_pdf
from tests.support.rounds import Round, email, submission
from tests.support.servers import Server, eventually, new_database

PAPERS, PAPER_BYTES, ZIPS = 1_700, 2_000_000, 2
CLIENTS, SECONDS = 8, 10

NGINX = """daemon off; worker_processes 2; pid {folder}/nginx.pid; user {user}; events {{}}
http {{ access_log off; sendfile on; server {{ listen 127.0.0.1:{port}; root {folder}; }} }}"""
IN_TURN = """local at = 0
function request()
  at = at % {count} + 1
  return wrk.format("GET", string.format("{path}", at))
end"""


def run(rig):
    archives, library = make_archives(rig.folder)
    with new_database(rig.postgres) as database:
        with Server(rig.folder / "log", database_url=database, rate_limit=0) as server:
            round_ = Round(server.client, slots=300, reviews_per_submission=10)
            round_.post("/submissions", [submission(n, id=n) for n in range(1, PAPERS + 1)])
            take_in(rig, server, round_.open(), archives, library)
        options = {"database_url": database, "rate_limit": 0, "log_level": "warning"}
        with Server(rig.folder / "log", "--workers", "2", **options) as server:
            round_.client = server.client
            give_out(rig, server, round_)
    for file in (*archives, *rig.folder.glob("*.pdf")):
        file.unlink()


def make_archives(folder):
    """Write the ZIPs. Time each way to clean the papers in this process, from file to file."""
    archives = [folder / f"papers{n}.zip" for n in range(ZIPS)]
    seconds = dict.fromkeys([clean_pdf, open_and_save], 0)
    for first, path in enumerate(archives, 1):
        with ZipFile(path, "w") as archive:
            for number in range(first, PAPERS + 1, ZIPS):
                paper = folder / f"{number}.pdf"
                paper.write_bytes(padded_pdf(PAPER_BYTES, seed=number))
                archive.write(paper, f"conf-paper{number}.pdf")
                for clean in seconds:
                    with paper.open("rb") as source, TemporaryFile() as target:
                        seconds[clean] += timed(clean, source, target)
    return archives, seconds


def open_and_save(source, target):
    """Do the least that the library can do with a file, which is not yet cleaning it."""
    with pikepdf.open(source) as pdf:
        pdf.save(target)


def take_in(rig, server, round_, archives, library):
    def upload_all():
        for path in archives:
            with path.open("rb") as file:
                pieces = iter(lambda: file.read(1 << 20), b"")
                answer = round_.post("/papers", content=pieces, timeout=600)
        assert answer["missing"] == []

    round_.tokens = {email(1): round_.token("reviewer", email(1))}
    [seat], chance, waits = round_.seats(), random.Random(0), []
    pool = [entry["id"] for entry in seat["pool"]]
    with watching(server) as strain, ThreadPoolExecutor() as threads:
        upload = threads.submit(timed, upload_all)
        while not upload.done():
            time.sleep(0.2)
            waits.append(timed(round_.cast, seat, simulated_ballot(pool, chance)))
    seconds = upload.result()
    ratio = library[clean_pdf] / seconds
    text = f"{seconds:.0f} s, {ratio:.2f} of the speed of cleaning alone; the target is 0.33"
    rig.report("taking them in", text, ratio >= 1 / 3)
    rig.report("against opening and saving", f"{library[open_and_save] / seconds:.2f} of its speed")
    rig.report("the server, with its workers", f"{strain.megabytes:.0f} MB", strain.megabytes < 500)
    ballots = f"median {1000 * median(waits):.0f} ms, longest {1000 * max(waits):.0f} ms"
    rig.report("a ballot meanwhile", ballots, max(waits) < 2)


def give_out(rig, server, round_):
    if not (shutil.which("nginx") and shutil.which("wrk")):
        rig.report("downloads", "SKIPPED: needs nginx and wrk on the PATH")
        return
    token = round_.token("organizer")
    ours = f"{round_.path}/submissions/%d/paper"
    with nginx(rig.folder) as address:
        for name, count in (("one paper", 1), ("all in turn", PAPERS)):
            theirs = downloads_a_second(rig.folder, address, "/%d.pdf", count, token)
            rate = downloads_a_second(rig.folder, server.address, ours, count, token)
            text = f"{rate:.0f} a second, {rate / theirs:.2f} of nginx's {theirs:.0f}"
            rig.report(f"downloads of {name}", f"{text}; the target is 0.25", rate >= theirs / 4)


@contextmanager
def nginx(folder):
    port, config = free_port(), folder / "nginx.conf"
    config.write_text(NGINX.format(folder=folder, port=port, user=folder.owner()))
    with subprocess.Popen(["nginx", "-c", config, "-e", folder / "nginx.log"]) as process:
        try:
            eventually((folder / "nginx.pid").exists)
            httpx.head(f"http://127.0.0.1:{port}/1.pdf", trust_env=False).raise_for_status()
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


def downloads_a_second(folder, address, path, count, token):
    script = folder / "in-turn.lua"
    script.write_text(IN_TURN.format(count=count, path=path))
    command = ["wrk", "-t1", f"-c{CLIENTS}", f"-d{SECONDS}s", "-s", script]
    command += ["-H", f"Authorization: Bearer {token}", address]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in output, output
    return float(re.search(r"Requests/sec:\s+(\S+)", output)[1])
