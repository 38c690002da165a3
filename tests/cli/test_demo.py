import re
import subprocess
from itertools import takewhile

import pytest

from tests.support.servers import PEERBTS, Client, environment, peerbts, sql


def test_the_demo_plays_a_round_and_leaves_the_users_data_alone(database, tmp_path):
    data, out = tmp_path / "data", tmp_path / "out"
    run = peerbts("demo", "--submissions", 30, "--out", out, database_url=database, data_dir=data)

    assert run.returncode == 0, run.stderr
    for part in ("simulated", "Outcome", "OK. Round", "counted as sent"):
        assert part in run.stdout
    assert "matching by text, one-way reviewing, level scoring, a floor of 0.25" in run.stdout
    [(place, effect)] = re.findall(
        r"slot 1: submission \d+, at place (\d+) of 30, (.*)", run.stdout
    )
    expected = (
        "was selected" if int(place) <= 6 else "is selected" if int(place) <= 23 else "is below"
    )
    assert effect.startswith(expected)
    [public] = out.glob("*/public-bundle.json")
    assert peerbts("verify", public, "--receipt", public.with_name("receipt.json")).returncode == 0
    assert not data.exists()
    assert not sql(database, "SELECT FROM pg_tables WHERE schemaname = 'public'")


@pytest.mark.long
def test_the_demo_can_stay_up_with_links_that_work(tmp_path):
    command = [*PEERBTS, "demo", "--submissions", "20", "--stay", "--out", tmp_path]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as demo:
        try:
            output = "".join(takewhile(lambda line: "Ctrl-C" not in line, demo.stdout))
            links = re.findall(r"(http://\S+)/(\w+)#round=(\S+)&token=(\S+)", output)
            seen = []
            for address, page, round_id, token in links:
                with Client(address, token) as client:
                    client.call("GET", f"/{page}", expect=200)
                    if page == "review":
                        client.call("GET", f"/v1/rounds/{round_id}/me/papers", expect=200)
                    seen.append(
                        (page, client.call("GET", f"/v1/rounds/{round_id}").json()["state"])
                    )
        finally:
            demo.terminate()
    assert seen == [(page, state) for state in ("open", "closed") for page in ("review", "console")]
    assert demo.returncode == 0
