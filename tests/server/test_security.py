"""TLS, tokens, and the guard against listening beyond loopback.

The guard's tests call only the functions that judge settings, so nothing is bound or dialled.
"""

import argparse
import asyncio

import grpc
import psutil
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from support.service import Server, eventually, kettle, refusal

from batchloom.cli import serve
from batchloom.cli.main import main
from batchloom.client import AsyncClient, AuthenticationError, Client, ServerUnavailableError
from batchloom.client.channel import Endpoint
from batchloom.plant.findings import InputError
from batchloom.server import app, security
from batchloom.server.tls import server_certificates
from batchloom.v1 import service_pb2

TOKEN, SPARE = "a-token-for-tests", "the-next-token"
TLS = ["--tls-cert", "c.pem", "--tls-key", "k.pem"]


@pytest.fixture(autouse=True)
def no_token_in_the_environment(monkeypatch):
    monkeypatch.delenv("BATCHLOOM_TOKEN", raising=False)


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pems")
    ours, theirs = trustme.CA(), trustme.CA()
    ours.cert_pem.write_to_path(folder / "ca.pem")
    theirs.cert_pem.write_to_path(folder / "other-ca.pem")
    for name, authority in (("server", ours), ("client", ours), ("stranger", theirs)):
        issued = authority.issue_cert("127.0.0.1")
        issued.cert_chain_pems[0].write_to_path(folder / f"{name}.pem")
        issued.private_key_pem.write_to_path(folder / f"{name}.key")
    return folder


def tls_options(pems):
    return ["--tls-cert", pems / "server.pem", "--tls-key", pems / "server.key"]


def settings(*options):
    parser = argparse.ArgumentParser()
    serve.add_arguments(parser)
    return serve.settings_from(parser.parse_args([str(option) for option in options]))


def test_the_default_is_loopback_alone(server):
    assert settings().listen == "127.0.0.1:50051"
    assert settings().metrics is None
    listening = [c for c in psutil.Process(server.process.pid).net_connections() if not c.raddr]
    assert {c.laddr.ip.removeprefix("::ffff:") for c in listening} == {"127.0.0.1"}


@pytest.mark.parametrize("address", ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "localhost.example:1"])
@pytest.mark.parametrize(
    ("options", "token", "lacking"),
    [
        ([], None, "encryption .* and authentication"),
        (TLS, None, "authentication"),
        ([], TOKEN, "encryption"),
    ],
)
def test_beyond_loopback_needs_encryption_and_authentication(
    address, options, token, lacking, monkeypatch
):
    if token:
        monkeypatch.setenv("BATCHLOOM_TOKEN", token)
    with pytest.raises(InputError, match=f"beyond loopback, which needs {lacking}.*--insecure"):
        security.require_safe(settings("--listen", address, *options))


@pytest.mark.parametrize(
    "options",
    [
        ["--listen", "localhost:1"],
        ["--listen", "[::1]:1", "--metrics", "9", "--dask", "tcp://127.0.0.1:1"],
        ["--listen", "0.0.0.0:1", *TLS, "--tls-client-ca", "ca.pem"],
        ["--dask", "tls://scheduler.example:1"],
    ],
)
def test_safe_settings_expose_nothing(options):
    assert list(security.exposures(settings(*options))) == []


@pytest.mark.parametrize(
    "options",
    [
        ["--listen", "0.0.0.0:1"],
        ["--http", "0.0.0.0:1"],
        ["--metrics", "0.0.0.0:1"],
        ["--dask", "tcp://192.0.2.1:1"],
    ],
)
def test_only_insecure_lifts_the_guard(options):
    with pytest.raises(InputError, match=f"{options[0]}: .*--insecure"):
        security.require_safe(settings(*options))
    security.require_safe(settings(*options, "--insecure"))


def test_the_command_refuses_before_it_opens_anything(monkeypatch, tmp_path, capsys):
    # Were the guard broken, this would stop the command before any socket.
    monkeypatch.setattr(app, "_runner", lambda _: pytest.fail("the guard let it pass"))
    assert main(["serve", "--listen", "0.0.0.0:1", "--data", str(tmp_path / "data")]) == 2
    assert "0.0.0.0:1 is beyond loopback" in capsys.readouterr().err
    assert not (tmp_path / "data").exists()


def test_an_empty_token_does_not_turn_authentication_off(monkeypatch, tmp_path):
    (tmp_path / "tokens").write_text("\n")
    with pytest.raises(InputError, match="holds no token"):
        settings("--token-file", tmp_path / "tokens")
    monkeypatch.setenv("BATCHLOOM_TOKEN", "")
    with pytest.raises(InputError, match="a token must be"):
        security.require_safe(settings())


def test_unusable_tls_files_are_named(pems):
    def credentials(*options):
        security.require_safe(chosen := settings(*options))
        return server_certificates(chosen)

    with pytest.raises(InputError, match="must be given together"):
        credentials("--tls-cert", pems / "server.pem")
    with pytest.raises(InputError, match="needs --tls-cert"):
        credentials("--tls-client-ca", pems / "ca.pem")
    with pytest.raises(InputError, match=r"gone\.key: No such file"):
        credentials("--tls-cert", pems / "server.pem", "--tls-key", pems / "gone.key")
    with pytest.raises(InputError, match=r"server\.pem: needs .* key in .*client\.key"):
        credentials("--tls-cert", pems / "server.pem", "--tls-key", pems / "client.key")
    with pytest.raises(InputError, match=r"client\.key: holds no PEM certificate"):
        credentials(*tls_options(pems), "--tls-client-ca", pems / "client.key")


def test_a_client_keeps_its_token_off_an_unencrypted_network():
    def endpoint(insecure):  # opens no channel
        return Endpoint("192.0.2.1:1", token=TOKEN, insecure=insecure)

    with pytest.raises(InputError, match="unencrypted"):
        endpoint(insecure=False)
    assert endpoint(insecure=True)._line.metadata == (("authorization", f"Bearer {TOKEN}"),)


def test_a_token_from_the_environment_guards_all_but_health(tmp_path):
    with Server(tmp_path, "--log-level", "debug", environment={"BATCHLOOM_TOKEN": TOKEN}) as server:
        listing = service_pb2.ListJobsRequest()
        for header in ("", f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", f"Basic {TOKEN}", "Bearer"):
            metadata = [("authorization", header)] if header else []
            error = refusal(server.stub.ListJobs, listing, metadata=metadata)
            assert error.code() is grpc.StatusCode.UNAUTHENTICATED
        watch = refusal(server.finished, service_pb2.Job(id="any"))
        assert watch.code() is grpc.StatusCode.UNAUTHENTICATED
        with pytest.raises(grpc.RpcError, match="UNAUTHENTICATED"):
            ProtoReflectionDescriptorDatabase(server.channel).get_services()
        health = health_pb2_grpc.HealthStub(server.channel).Check(health_pb2.HealthCheckRequest())
        assert health.status == health_pb2.HealthCheckResponse.SERVING

        answer = server.stub.ListJobs(listing, metadata=[("authorization", f"Bearer {TOKEN}")])
        assert answer == service_pb2.ListJobsResponse()
        eventually(lambda: "OK" in [event["code"] for event in server.events("call")])
        children = psutil.Process(server.process.pid).children()
        assert children and not any("BATCHLOOM_TOKEN" in child.environ() for child in children)
    assert TOKEN[:-1] not in "".join(server.log)


def test_tls_with_tokens_from_a_file(tmp_path, pems, capsys):
    (tokens := tmp_path / "tokens").write_text(f"{TOKEN}\r\n\r\n{SPARE}\n")
    with Server(tmp_path / "data", *tls_options(pems), "--token-file", tokens) as server:
        with Client(server.address, tls_ca=pems / "ca.pem", token=SPARE) as client:
            assert client.submit(kettle(3)).wait().objective == pytest.approx(60)
        reach = ["--server", server.address, "--tls-ca", str(pems / "ca.pem")]
        assert main(["jobs", "list", *reach, "--token-file", str(tokens)]) == 0
        assert "succeeded" in capsys.readouterr().out
        assert main(["jobs", "list", *reach]) == 5
        assert capsys.readouterr().err == "error: the bearer token is missing or wrong\n"

        expect(AuthenticationError, server, tls_ca=pems / "ca.pem", token="wrong")
        expect(ServerUnavailableError, server, tls_ca=pems / "other-ca.pem", token=TOKEN)
        expect(ServerUnavailableError, server, token=TOKEN)


def test_mutual_tls(tmp_path, pems):
    def identity(name):
        return {"tls_cert": pems / f"{name}.pem", "tls_key": pems / f"{name}.key"}

    async def solve(address):
        async with AsyncClient(address, tls_ca=pems / "ca.pem", **identity("client")) as client:
            return await client.solve(kettle(3))

    with Server(tmp_path, *tls_options(pems), "--tls-client-ca", pems / "ca.pem") as server:
        assert asyncio.run(solve(server.address)).objective == pytest.approx(60)
        expect(ServerUnavailableError, server, tls_ca=pems / "ca.pem")
        expect(ServerUnavailableError, server, tls_ca=pems / "ca.pem", **identity("stranger"))


def expect(error, server, **credentials):
    with Client(server.address, connect_timeout=0, **credentials) as client, pytest.raises(error):
        client.check(kettle())
