"""Named tokens and their roles, the owners of jobs, and reloading on SIGHUP."""

import contextlib
import signal
import subprocess

import grpc
import pytest
import trustme
from support.service import Server, eventually, hard_plant, kettle, message, refusal

from batchloom.client import Client, ServerUnavailableError
from batchloom.plant.findings import InputError
from batchloom.plant.tokens import Role, Token, read_tokens
from batchloom.server.calls import SERVICE
from batchloom.server.store import JobStore
from batchloom.server.tls import Certificates
from batchloom.v1 import options_pb2
from batchloom.v1 import service_pb2 as pb

DENIED = grpc.StatusCode.PERMISSION_DENIED
TOKENS = """\
# name role token
screen read  t-screen
mes    submit t-mes
mes    submit t-mes-next
lab    Submit t-lab
boss   admin t-boss
t-plain
"""


def as_(name):
    return {"metadata": [("authorization", f"Bearer t-{name}")]}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "tokens").write_text(TOKENS)
    older = pb.Job(id="older", state=pb.JOB_STATE_SUCCEEDED)
    older.end_time.GetCurrentTime()
    with contextlib.closing(JobStore(folder / "data", 0)) as store:
        store.add([(older, pb.SolveRequest(problem=message(kettle())))], b"")
        store.update(older)
    with Server(folder / "data", "--token-file", folder / "tokens", "--workers", 1) as server:
        server.token_file = folder / "tokens"
        yield server


def submit(server, name, problem=None, **fields):
    options = options_pb2.SolveOptions(gap=0)
    request = pb.SubmitJobRequest(problem=message(problem or kettle()), options=options, **fields)
    return server.stub.SubmitJob(request, **as_(name)).job


def code_of(server, method, name, **fields):
    request = getattr(pb, f"{method}Request")(**fields)
    try:
        answer = getattr(server.stub, method)(request, **as_(name))
        list(answer) if SERVICE.methods_by_name[method].server_streaming else None
    except grpc.RpcError as error:
        return error.code()
    return grpc.StatusCode.OK


def test_each_call_needs_its_role(guarded):
    def denied(name):
        return {
            each.name for each in SERVICE.methods if code_of(guarded, each.name, name) is DENIED
        }

    assert denied("screen") == {"Solve", "SubmitJob", "SubmitBatch", "CancelJob", "DeleteJob"}
    assert denied("mes") == denied("boss") == denied("plain") == set()
    error = refusal(guarded.stub.Solve, pb.SolveRequest(), **as_("screen"))
    assert error.details() == "Solve needs the role submit, and screen has the role read"
    eventually(lambda: any(e["caller"] == "screen" for e in guarded.events("call")))


def test_only_its_submitter_or_an_admin_cancels_or_deletes_a_job(guarded):
    job = submit(guarded, "mes", hard_plant())
    assert job.submitted_by == "mes"
    for method in ("CancelJob", "DeleteJob"):
        assert code_of(guarded, method, "lab", job_id=job.id) is DENIED
    assert code_of(guarded, "GetJob", "screen", job_id=job.id) is grpc.StatusCode.OK
    assert code_of(guarded, "CancelJob", "mes-next", job_id=job.id) is grpc.StatusCode.OK
    assert code_of(guarded, "DeleteJob", "lab", job_id=job.id) is DENIED
    assert code_of(guarded, "DeleteJob", "boss", job_id=job.id) is grpc.StatusCode.OK

    def callers():
        events = ("job_submitted", "job_cancelled", "job_deleted")
        return [e["caller"] for name in events for e in guarded.events(name) if e["job"] == job.id]

    eventually(lambda: callers() == ["mes", "mes", "boss"])


def test_a_token_without_a_name_has_all_rights_and_its_jobs_are_not_everyones(guarded):
    theirs, own = submit(guarded, "mes"), submit(guarded, "plain")
    assert own.submitted_by == "(unnamed token)"
    assert code_of(guarded, "CancelJob", "mes", job_id=own.id) is DENIED
    assert code_of(guarded, "CancelJob", "plain", job_id=theirs.id) is grpc.StatusCode.OK


def test_a_job_of_an_older_store_belongs_to_everyone_who_may_submit(guarded):
    assert code_of(guarded, "DeleteJob", "screen", job_id="older") is DENIED
    assert code_of(guarded, "DeleteJob", "lab", job_id="older") is grpc.StatusCode.OK


def test_a_request_id_does_not_hand_out_anothers_job(guarded):
    first = submit(guarded, "mes", request_id="shared")
    assert submit(guarded, "mes-next", request_id="shared").id == first.id
    with pytest.raises(grpc.RpcError, match="already used by someone else"):
        submit(guarded, "lab", request_id="shared")


def reload(server):
    before = len(server.events("reloaded") + server.events("reload_failed"))
    server.process.send_signal(signal.SIGHUP)
    eventually(lambda: len(server.events("reloaded") + server.events("reload_failed")) > before)


def test_sighup_revokes_a_token_with_its_streams_and_a_bad_file_changes_nothing(guarded):
    job = submit(guarded, "mes", hard_plant())
    stream = guarded.stub.WatchJob(pb.WatchJobRequest(job_id=job.id), **as_("screen"))
    next(stream)
    guarded.token_file.write_text(TOKENS.replace("t-screen", "t-wall"))
    reload(guarded)
    assert refusal(list, stream).code() is grpc.StatusCode.UNAUTHENTICATED
    assert code_of(guarded, "ListJobs", "wall") is grpc.StatusCode.OK

    for text in ("", "wall reed t-secret"):
        guarded.token_file.write_text(text)
        reload(guarded)
        assert code_of(guarded, "ListJobs", "wall") is grpc.StatusCode.OK
        assert code_of(guarded, "ListJobs", "nobody") is grpc.StatusCode.UNAUTHENTICATED
    assert (
        "tokens:1: the second word must be the role" in guarded.events("reload_failed")[1]["error"]
    )
    assert "t-secret" not in "".join(guarded.log)
    assert code_of(guarded, "CancelJob", "mes", job_id=job.id) is grpc.StatusCode.OK
    guarded.token_file.write_text(TOKENS)
    reload(guarded)


def test_a_token_file(tmp_path):
    (file := tmp_path / "tokens").write_text("#hash\n# a comment\nmes.1 READ abc\nmes.1 read abc\n")
    assert read_tokens(file) == (Token("#hash"), Token("abc", "mes.1", Role.READ))
    file.write_text("two words\n(mes) read a\nmes read b\nlab read b\nlab read ä\n")
    with pytest.raises(InputError) as caught:
        read_tokens(file)
    assert [fault.place.rpartition(":")[2] for fault in caught.value.faults] == list("1245")


def write_pair(authority, folder, name="server", **fields):
    issued = authority.issue_cert("127.0.0.1", **fields)
    issued.cert_chain_pems[0].write_to_path(folder / f"{name}.pem")
    issued.private_key_pem.write_to_path(folder / f"{name}.key")


def test_sighup_renews_the_certificates_and_a_certificate_alone_has_all_rights(tmp_path):
    old, new = trustme.CA(), trustme.CA()
    for name, authority in (("old", old), ("new", new)):
        authority.cert_pem.write_to_path(tmp_path / f"{name}-ca.pem")
        write_pair(authority, tmp_path, name, common_name=f"{name} MES")
    write_pair(old, tmp_path)
    old.cert_pem.write_to_path(tmp_path / "clients.pem")
    tls = ["--tls-cert", tmp_path / "server.pem", "--tls-key", tmp_path / "server.key"]

    def client(trusted, own):
        files = {"tls_cert": tmp_path / f"{own}.pem", "tls_key": tmp_path / f"{own}.key"}
        return Client(
            server.address, tls_ca=tmp_path / f"{trusted}-ca.pem", connect_timeout=0, **files
        )

    with Server(tmp_path / "data", *tls, "--tls-client-ca", tmp_path / "clients.pem") as server:
        with client("old", "old") as first:
            job = first.submit(kettle())
            job.wait()
        (tmp_path / "server.key").write_text("half written")
        reload(server)
        with client("old", "old") as still:
            assert still.check(kettle()).faults == ()
        write_pair(new, tmp_path)
        new.cert_pem.write_to_path(tmp_path / "clients.pem")
        reload(server)
        with client("new", "new") as second:
            second.job(job.id).delete()
        for trusted, own in (("old", "new"), ("new", "old")):
            with client(trusted, own) as refused, pytest.raises(ServerUnavailableError):
                refused.check(kettle())
        eventually(lambda: server.events("job_deleted"))
    assert server.events("job_submitted")[0]["caller"] == "(certificate old MES)"
    assert server.events("job_deleted")[0]["caller"] == "(certificate new MES)"


def self_signed(folder, *key):
    files = folder / "cert.pem", folder / "key.pem"
    command = ["openssl", "req", "-x509", "-nodes", "-subj", "/CN=plant", "-newkey", *key]
    command += ["-addext", "subjectAltName=IP:127.0.0.1", "-out", files[0], "-keyout", files[1]]
    subprocess.run(command, check=True, capture_output=True)
    return files


def curve(name):
    return "ec", "-pkeyopt", f"ec_paramgen_curve:{name}"


@pytest.mark.parametrize(
    ("key", "name"),
    [
        (["ed25519"], "Ed25519"),
        (["ed448"], "Ed448"),
        (curve("P-521"), "P-521"),
        (curve("secp256k1"), "secp256k1"),
        (["rsa-pss", "-pkeyopt", "rsa_keygen_bits:2048"], "RSA-PSS"),
    ],
)
def test_a_key_that_grpc_cannot_serve_is_refused_by_name(tmp_path, key, name):
    with pytest.raises(InputError, match=f"cert.pem: its key is {name}, which gRPC cannot serve"):
        Certificates(*self_signed(tmp_path, *key), None)


def test_each_key_that_is_accepted_is_served(tmp_path):
    files = self_signed(tmp_path, "rsa:2048")
    with Server(tmp_path / "data", "--tls-cert", files[0], "--tls-key", files[1]) as server:
        for key in (None, curve("P-256"), curve("P-384")):
            if key:
                self_signed(tmp_path, *key)
                reload(server)
            with Client(server.address, tls_ca=files[0], connect_timeout=0) as client:
                assert client.check(kettle()).faults == ()
