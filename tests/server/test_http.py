"""The calls over HTTP and JSON."""

import base64
import json
import re
import signal
import socket
import ssl
import subprocess
from urllib.parse import urlsplit

import jsonschema
import pytest
import trustme
from support.http import PREFIX, HttpServer, as_json, fields_in
from support.service import eventually, hard_plant, kettle, kettle_day, message, refusal, violations
from support.shown import ROOT

from batchloom.server.calls import SERVICE
from batchloom.v1 import service_pb2 as pb

LONG = {"problem": as_json(hard_plant()), "options": {"gap": 0, "timeLimit": 600}}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    options = "--max-message-mib", 10, "--http-host", "plant.example", "--workers", 2
    with HttpServer(tmp_path_factory.mktemp("data"), *options) as server:
        yield server


@pytest.fixture(scope="module")
def description(web):
    return json.load(web.open("/openapi.json", method="GET"))


def lines(web, method, body, **headers):
    return map(json.loads, web.open(PREFIX + method, json.dumps(body).encode(), **headers))


def test_the_manuals_curl_example(web, tmp_path):
    page = (ROOT / "docs/http.md").read_text("utf-8")
    script, shown = re.findall(r"```(?:sh|text)\n(.*?)```", page, re.DOTALL)
    command = ["sh", "-e", "-c", script.replace("http://127.0.0.1:8080", web.url)]
    environment = {"PATH": "/usr/bin:/bin:/usr/local/bin"}  # and no proxy
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (shown, "")


def test_every_call_is_served_and_answers_as_it_is_described(web, description):
    answered = set()

    def fits(schema, value):
        jsonschema.validate(value, schema | {"components": description["components"]})

    def call(method, body):
        operation = description["paths"][PREFIX + method]["post"]
        fits(operation["requestBody"]["content"]["application/json"]["schema"], body)
        ((media_type, content),) = operation["responses"]["200"]["content"].items()
        with web.open(PREFIX + method, json.dumps(body).encode()) as response:
            assert (response.status, response.headers["content-type"]) == (200, media_type)
            answers = [json.loads(line) for line in response]
        for answer in answers:
            fits(content["schema"], answer)
        answered.add(method)
        return answers[-1]

    problem = as_json(kettle_day())
    assert call("CheckProblem", {"problem": problem}) == {}
    assert call("Solve", {"problem": problem})["result"]["objective"] == pytest.approx(120)
    old = call("SubmitJob", {"problem": problem, "labels": {"door": "http"}})["job"]["id"]
    assert call("WatchJob", {"jobId": old})["job"]["state"] == "JOB_STATE_SUCCEEDED"
    assert web.stub.GetJob(pb.GetJobRequest(job_id=old)).job.labels == {"door": "http"}
    assert call("VerifySchedule", {"jobId": old})["verdict"]["objective"] == pytest.approx(120)
    later = call("AdvanceProblem", {"jobId": old, "timestamp": "2026-03-02T08:00:00Z"})["problem"]
    batch = call("SubmitBatch", {"entries": [{"problem": later, "warmStartJobId": old}]})
    new = call("WatchBatch", {"batchId": batch["batchId"]})["job"]["id"]
    assert call("DiffResults", {"oldJobId": old, "newJobId": new}) == {
        "difference": {"unchanged": 3}
    }
    exported = call("ExportSchedule", {"jobId": new, "format": "EXPORT_FORMAT_CSV"})
    assert b"Boil" in base64.b64decode(exported["content"])
    assert call("GetJob", {"jobId": new, "includeProblem": True})["problem"] == later
    assert [job["id"] for job in call("ListJobs", {"labels": {"door": "http"}})["jobs"]] == [old]
    call("CancelJob", {"jobId": old})
    call("DeleteJob", {"jobId": old})
    assert answered == set(SERVICE.methods_by_name)
    status, error = web.call("GetJob", {"job_id": old})
    assert (status, error["code"]) == (404, "not_found")
    fits({"$ref": "#/components/schemas/Error"}, error)


def test_faults_have_the_paths_that_grpc_gives(web):
    wrong = kettle(max_batch=-1, horizon=0)
    status, error = web.call("SubmitJob", {"problem": as_json(wrong)})
    over_grpc = refusal(web.stub.SubmitJob, pb.SubmitJobRequest(problem=message(wrong)))
    assert (status, error["message"]) == (400, over_grpc.details())
    assert fields_in(error) == violations(over_grpc)


@pytest.mark.parametrize(
    ("body", "path", "words"),
    [
        (
            b'{"problem": {"tasks": [{}, {"modes": [{"maxBatch": "big"}]}]}}',
            "problem.tasks[1].modes[0].max_batch",
            "big",
        ),
        (b'{"problem": {"tasks": [{"nmae": "Boil"}]}}', "problem.tasks[0]", "did you mean 'name'?"),
        (b'{"problem": {"tasks": {}}}', "problem.tasks", "must be a list"),
        (b'{"problem": {"goal": []}}', "problem.goal", "must be an object"),
        (b'{"problem": {"tasks": [null]}}', "problem.tasks[0]", "must be an object"),
        (b'{"problem": {"startTime": "Monday"}}', "problem.start_time", "timestamp"),
        (b'{"problem": {"name": "\\ud800"}}', "problem.name", "urrogate"),
        (b'{"options": {"timeLimit": true}}', "options.time_limit", "not be true or false"),
        (b'{"options": {"timeLimit": 1, "time_limit": 2}}', "options.time_limit", "twice"),
        (b'{"options": {"engine": "FAST"}}', "options.engine", "FAST"),
        (b'{"options": {"seed": 1e99}}', "options.seed", "range"),
        (b'{"a": 1, "a": 2}', "", "'a' is given twice"),
        (b'{"problem": ', "", "not JSON"),
        (b"\xff\xfe\x00", "", "not JSON"),
        (b"[]", "", "must be an object"),
        (b"[" * 50_000, "", "not JSON"),
        (
            b'{"problem": {"tasks": [' + b"{}," * 3_000_000 + b"{}]}}",
            "",
            "limit of 1,000,000 entries",
        ),
        (b'{"problem": {"tasks": [' + b"{}," * 900_000 + b"{}]}}", "", "all but empty"),
    ],
    ids=lambda value: value[:40].decode(errors="replace") if isinstance(value, bytes) else "",
)
def test_json_that_is_no_request_names_its_place(web, body, path, words):
    status, error = web.call("Solve", body)
    assert (status, error["code"]) == (400, "invalid_argument")
    assert words in fields_in(error)[path]


def test_what_http_itself_refuses(web):
    assert web.call("ListJobs", content_type="text/plain")[0] == 415
    assert web.call("ListJobs", content_encoding="gzip")[0] == 415
    assert web.call("ListJobs", b"", content_length=str(11 * 2**20))[0] == 413
    assert web.open(PREFIX + "ListJobs", iter([b" " * 2**20] * 10 + [b"{}"])).status == 413
    assert web.call("ListJobs", connect_timeout_ms="soon")[0] == 400
    assert web.call("Bake")[0] == 404
    assert web.open(PREFIX + "ListJobs", method="GET").status == 405
    assert web.call("WatchJob", {"jobId": "none"})[0] == 404
    assert json.load(web.open("/health", method="GET")) == {"status": "SERVING"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "rebound.example:8080"}, 403),
        ({"host": "localhost.rebound.example"}, 403),
        ({"host": "rebound.example@127.0.0.1"}, 403),
        ({"host": ""}, 403),
        ({"origin": "https://other.example"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "localhost:8080", "origin": "http://localhost:3000"}, 403),
        ({"host": "localhost:8080", "origin": "http://localhost:8080"}, 200),
        ({"host": "[::1]:8080"}, 200),
        ({"host": "Plant.example"}, 200),
        ({"origin": "https://plant.example"}, 200),
    ],
)
def test_only_its_own_names_and_pages_reach_it(web, headers, status):
    with web.open(PREFIX + "ListJobs", b"{}", **headers) as response:
        assert response.status == status
        assert "default-src 'none'" in response.headers["content-security-policy"]
        assert response.headers["access-control-allow-origin"] is None


def test_progress_comes_while_the_job_runs(web):
    job = web.call("SubmitJob", LONG)[1]["job"]["id"]
    stream = lines(web, "WatchJob", {"jobId": job})
    assert "endTime" not in next(each for each in stream if "result" in each["job"])["job"]
    assert web.call("DeleteJob", {"jobId": job})[1]["code"] == "failed_precondition"
    web.call("CancelJob", {"jobId": job})
    assert list(stream)[-1]["job"]["state"] == "JOB_STATE_CANCELLED"


def test_a_solve_stops_when_its_caller_goes_away(web):
    body, address = json.dumps(LONG).encode(), urlsplit(web.url)
    with socket.create_connection((address.hostname, address.port)) as caller:
        head = f"POST {PREFIX}Solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
        caller.sendall(f"{head}Content-Type: application/json\r\n\r\n".encode() + body)
        eventually(web.solves)
    eventually(lambda: not web.solves())
    assert not [line for line in web.log if '"level": "error"' in line]


def test_tls_tokens_certificates_and_a_stop(tmp_path):
    def issue(authority, name):
        issued = authority.issue_cert("127.0.0.1", common_name=name)
        issued.cert_chain_pems[0].write_to_path(tmp_path / f"{name}.pem")
        issued.private_key_pem.write_to_path(tmp_path / f"{name}.key")
        return issued

    def trusting(authority, client=None):
        context = ssl.create_default_context()
        authority.configure_trust(context)
        if client:
            issue(client, "MES").configure_cert(context)
        return context

    def renew(authority):
        issue(authority, "server")
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    old, new = trustme.CA(), trustme.CA()
    renew(old)
    (tmp_path / "tokens").write_text("screen read t-screen\nt-plain\n")
    options = ["--tls-cert", tmp_path / "server.pem", "--tls-key", tmp_path / "server.key"]
    options += ["--tls-client-ca", tmp_path / "ca.pem", "--token-file", tmp_path / "tokens"]
    with HttpServer(tmp_path / "data", *options, "--drain-seconds", 0) as web:
        web.context = trusting(old, old)
        assert web.call("ListJobs")[0] == 401
        assert web.call("SubmitJob", LONG, authorization="Bearer t-screen")[0] == 403
        job = web.call("SubmitJob", LONG, authorization="Bearer t-plain")[1]["job"]
        assert job["submittedBy"] == "(certificate MES)"

        renew(new)
        web.process.send_signal(signal.SIGHUP)
        eventually(lambda: web.events("reloaded"))
        for web.context in (trusting(old, new), trusting(new, old), trusting(new)):
            with pytest.raises(OSError):
                web.call("ListJobs")
        web.context = trusting(new, new)
        stream = lines(web, "WatchJob", {"jobId": job["id"]}, authorization="Bearer t-screen")
        next(stream)
        web.process.terminate()
        assert list(stream)[-1]["error"]["code"] == "unavailable"
        assert web.wait() == 0
