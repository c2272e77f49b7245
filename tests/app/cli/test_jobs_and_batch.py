"""`batchloom jobs` and `batchloom batch`."""

import signal
import subprocess

import grpc
import pytest
from support.mock_server import mock_server, refusing
from support.service import COMMAND, LONG_LIMIT, PATIENCE, Server, eventually, hard_plant, kettle

import batchloom
from batchloom.cli.main import main
from batchloom.plant import StopReason


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), "--workers", 1, "--max-queue", 1) as server:
        yield server


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """A server with room for a batch, and with two users."""
    tokens = tmp_path_factory.mktemp("secrets") / "tokens"
    tokens.write_text("anna submit token-of-anna\nbert submit token-of-bert\n")
    with Server(tmp_path_factory.mktemp("data"), "--token-file", tokens) as server:
        yield server


@pytest.fixture
def berts(shared, monkeypatch):
    """Bert's client. The commands run as Bert too."""
    monkeypatch.setenv("BATCHLOOM_TOKEN", "token-of-bert")
    with batchloom.Client(shared.address) as client:
        yield client


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def jobs(run, server):
    return lambda *arguments: run("jobs", *arguments, "--server", server.address)


@pytest.fixture(params=["here", "on a server"])
def batch(request, run):
    where = (
        [] if request.param == "here" else ["--server", request.getfixturevalue("server").address]
    )
    return lambda *arguments: run("batch", *arguments, "--output-dir", "out", *where)


def row(table, name):
    [line] = [line for line in table.splitlines() if line.split()[0] == name]
    return " ".join(line.split())


def test_a_job_from_submit_to_delete(jobs):
    problem = kettle(3, name="[bold]Jam[/bold]")
    batchloom.save(problem, "jam.yaml")
    submit = ("submit", "jam.yaml", "--label", "line=7", "--request-id", "week-9")
    job = jobs(*submit)[1].strip()
    assert jobs(*submit) == (0, f"{job}\n", "")
    assert jobs(*submit, "--seed", 1)[0] == 2

    status, out, _ = jobs("watch", job, "--output", "result.json")
    assert status == 0
    assert "[bold]Jam[/bold]: Optimal schedule" in out
    assert batchloom.load_result("result.json").objective == pytest.approx(60)
    assert row(jobs("show", job)[1].split("\n\n")[0], "Labels") == "Labels line=7"
    options = "Options time limit 60 s, gap 0.0001, threads auto, seed 0, engine auto"
    assert row(jobs("show", job)[1].split("\n\n")[0], "Options") == options
    listed = jobs("list", "--label", "line=7", "--state", "succeeded")[1]
    assert row(listed, job).startswith(f"{job} succeeded 60 ")
    assert jobs("list", "--label", "line=8") == (0, "", "No jobs.\n")

    status, out, err = jobs("delete", "unknown", job)
    assert (status, out) == (2, f"Deleted {job}\n")
    assert "there is no job 'unknown'" in err
    assert jobs("show", job)[0] == 2


def test_cancel_saves_the_best_so_far(jobs, server):
    job = server.scheduled(server.submit_long())
    assert jobs("delete", job.id)[0] == 2
    status, out, _ = jobs("cancel", job.id, "--output", "result.json")
    assert status == 0
    assert "cancelled" in out
    assert batchloom.verify(hard_plant(), batchloom.load_result("result.json")).valid


def test_watch_ends_with_the_status_of_the_result(jobs, server):
    assert jobs("watch", server.submit(kettle(order=21)).id)[0] == 3


def test_a_bad_file_stops_nothing_and_a_second_run_skips_what_is_done(batch, tmp_path):
    for price in (1, 2, 3):
        batchloom.save(kettle(price), f"{price}.yaml")
    batchloom.save(kettle(order=21), "impossible.json")
    (tmp_path / "bad.yaml").write_text("materials: [")
    files = ["1.yaml", "bad.yaml", "2.yaml", "missing.yaml", "3.yaml", "impossible.json"]

    status, table, err = batch(*files)
    assert status == 2
    assert "error: bad.yaml" in err
    assert row(table, "2.yaml").startswith("2.yaml optimal 40 ")
    assert row(table, "bad.yaml").startswith("bad.yaml bad input ")
    assert row(table, "impossible.json").startswith("impossible.json infeasible ")
    results = sorted(path.name for path in (tmp_path / "out").glob("*.json"))
    assert results == [f"{name}.result.json" for name in (1, 2, 3, "impossible")]

    untouched = (tmp_path / "out/1.result.json").stat().st_mtime_ns
    batchloom.save(kettle(5), "2.yaml")
    (tmp_path / "out/3.result.json").write_text("{")
    batchloom.save(kettle(4), "bad.yaml")
    status, table, _ = batch(*(name for name in files if name != "missing.yaml"))
    assert status == 3
    skipped = [line.split()[0] for line in table.splitlines() if "skipped" in line]
    assert skipped == ["1.yaml", "impossible.json"]
    assert (tmp_path / "out/1.result.json").stat().st_mtime_ns == untouched
    objectives = [batchloom.load_result(f"out/{n}.result.json").objective for n in (2, 3, "bad")]
    assert objectives == pytest.approx([100, 60, 80])
    assert "skipped" not in batch("1.yaml", "--seed", 1)[1]


def test_files_of_one_name_get_a_result_each(run, tmp_path):
    batchloom.save(kettle(1), "plant.yaml")
    batchloom.save(kettle(2), "plant.json")
    assert run("batch", "plant.yaml", "plant.json", "./plant.yaml", "--output-dir", ".")[0] == 0
    objectives = [batchloom.load_result(p).objective for p in tmp_path.glob("*.result.json")]
    assert sorted(objectives) == pytest.approx([20, 40])
    assert batchloom.load("plant.json") == kettle(2)


def test_an_interrupted_batch_picks_its_job_up_again(server, tmp_path):
    batchloom.save(hard_plant(), tmp_path / "hard.yaml")
    batchloom.save(kettle(3), tmp_path / "easy.yaml")
    command = [*COMMAND, "batch", "hard.yaml", "easy.yaml", "--output-dir", "out", "--gap", "0"]
    command += ["--time-limit", str(LONG_LIMIT), "--server", server.address]
    before = len(server.list())
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as first:
        try:
            eventually(lambda: len(server.list()) == before + 2)
        finally:
            first.send_signal(signal.SIGTERM)
        assert row(first.communicate(timeout=PATIENCE)[0], "hard.yaml").startswith("hard.yaml not ")
    assert first.returncode == 130

    server.cancel(server.scheduled(server.list()[1]))
    second = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert second.returncode == 0
    assert len(server.list()) == before + 2
    assert "feasible, cut short" in second.stdout
    result = batchloom.load_result(tmp_path / "out/hard.result.json")
    assert result.stop_reason is StopReason.CANCELLED


def test_a_batch_goes_as_one_and_is_watched_as_one(run, shared, berts):
    batchloom.save(kettle(2), "good.yaml")
    batchloom.save(kettle(order=21), "impossible.yaml")
    command = ("batch", "good.yaml", "impossible.yaml", "--output-dir", "out", "--server")
    with mock_server(shared, WatchJob=refusing(grpc.StatusCode.INTERNAL)) as address:
        status, table, _ = run(*command, address)
    assert status == 3
    assert row(table, "good.yaml").startswith("good.yaml optimal 40 ")

    impossible, good, *_ = berts.list_jobs()
    watch = ("jobs", "watch", "--server", shared.address, "--batch")
    status, table, _ = run(*watch, good.batch_id)
    assert status == 3
    assert row(table, good.id).startswith(f"{good.id} succeeded 40 ")
    assert row(table, impossible.id).startswith(f"{impossible.id} succeeded - ")
    assert run(*watch, "unknown")[0] == 2
    assert run(*watch, good.batch_id, "--output", "result.json")[0] == 2


def test_the_next_run_finds_the_jobs_of_a_batch_in_any_order(run, shared, berts):
    for price in (1, 2, 3):
        batchloom.save(kettle(price), f"{price}.yaml")
    before, command = len(list(berts.list_jobs())), ("batch", "--output-dir", "out", "--server")
    with mock_server(shared, WatchBatch=refusing(grpc.StatusCode.UNAUTHENTICATED)) as address:
        assert run(*command, address, "1.yaml", "2.yaml")[0] == 5
    assert run(*command, shared.address, "3.yaml", "2.yaml", "1.yaml")[0] == 0
    assert len(list(berts.list_jobs())) == before + 3
    objectives = [batchloom.load_result(f"out/{n}.result.json").objective for n in (1, 2, 3)]
    assert objectives == pytest.approx([20, 40, 60])


def test_a_damaged_job_is_solved_anew_by_the_next_run(run, shared, berts):
    batchloom.save(kettle(2), "jam.yaml")
    command = ("batch", "jam.yaml", "--output-dir", "out", "--server")
    with mock_server(shared, WatchJob=refusing(grpc.StatusCode.DATA_LOSS, "damaged")) as address:
        status, _, err = run(*command, address)
    assert (status, err.splitlines()[0]) == (5, "error: jam.yaml: damaged")
    damaged = next(berts.list_jobs())
    assert run(*command, shared.address)[0] == 0
    assert list(berts.list_jobs())[1].id == damaged.id


def test_who_submitted_a_job_and_who_may_delete_it(run, shared, berts):
    with batchloom.Client(shared.address, token="token-of-anna") as annas:
        hers, his = annas.submit(kettle()), berts.submit(kettle())
        assert [job.cancel().submitted_by for job in (hers, his)] == ["anna", "bert"]
    with pytest.raises(batchloom.PermissionDeniedError) as refused:
        berts.job(hers.id).cancel()
    assert isinstance(refused.value, batchloom.AuthenticationError)  # as in earlier releases

    at = ("--server", shared.address)
    assert row(run("jobs", "list", *at)[1], hers.id).endswith(" kettle anna")
    assert "Submitted by anna" in " ".join(run("jobs", "show", hers.id, *at)[1].split())
    status, out, err = run("jobs", "delete", hers.id, his.id, *at)
    assert (status, out) == (5, f"Deleted {his.id}\n")
    assert "anna" in err
