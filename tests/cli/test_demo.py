from tests.support.servers import peerbts, sql


def test_the_demo_plays_a_round_and_leaves_the_users_data_alone(database, tmp_path):
    data, out = tmp_path / "data", tmp_path / "out"
    run = peerbts("demo", "--submissions", 30, "--out", out, database_url=database, data_dir=data)

    assert run.returncode == 0, run.stderr
    for part in ("simulated", "Outcome", "OK. Round", "counted as sent"):
        assert part in run.stdout
    [public] = out.glob("*/public-bundle.json")
    assert peerbts("verify", public, "--receipt", public.with_name("receipt.json")).returncode == 0
    assert not data.exists()
    assert not sql(database, "SELECT FROM pg_tables WHERE schemaname = 'public'")
