/** The client against faults from mocks and loopback sockets. The Python tests add a real nginx. */

import assert from "node:assert/strict";
import { once } from "node:events";
import http2 from "node:http2";
import net from "node:net";
import { describe, type TestContext, test } from "node:test";

import { Code, ConnectError, type ServiceImpl } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";

import { connect, retrying, SchedulerService, waitForJob, watchBatch } from "../src/index.js";

const endTime = { seconds: 1n };

async function listen(t: TestContext, server: net.Server): Promise<string> {
  server.on("connection", (socket) => t.after(() => socket.destroy()));
  t.after(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `127.0.0.1:${(server.address() as net.AddressInfo).port}`;
}

async function mock(t: TestContext, methods: Partial<ServiceImpl<typeof SchedulerService>>) {
  const handler = connectNodeAdapter({ routes: (to) => to.service(SchedulerService, methods) });
  return connect(await listen(t, http2.createServer(handler)));
}

async function ends(jobs: ReturnType<typeof watchBatch>): Promise<string[]> {
  const ids = [];
  for await (const job of jobs) if (job.endTime) ids.push(job.id);
  return ids;
}

/** The next socket that the client opens fails with this code, at once or once it is connected. */
function breakNextSocket(t: TestContext, code: string, connected: boolean) {
  const { connect: open } = net;
  const broken = (options: net.NetConnectOpts) => {
    const socket = open(options);
    const fail = () => socket.destroy(Object.assign(new Error(code), { code }));
    if (connected) socket.once("connect", () => setImmediate(fail));
    else process.nextTick(fail);
    return socket;
  };
  const opened = t.mock.method(net, "connect");
  opened.mock.mockImplementationOnce(broken as typeof open);
  return opened.mock;
}

for (const [code, connected] of [
  ["EHOSTUNREACH", false],
  ["ENETUNREACH", false],
  ["EPIPE", true],
  ["ECONNABORTED", true],
] as const) {
  test(`${code} is retried`, async (t) => {
    const client = await mock(t, { getJob: () => ({ job: { id: "a" } }) });
    const sockets = breakNextSocket(t, code, connected);
    assert.equal((await retrying(() => client.getJob({}))).job?.id, "a");
    assert.equal(sockets.callCount(), 2);
  });
}

test("a certificate that is refused is not tried again", async (t) => {
  const client = await mock(t, {});
  const sockets = breakNextSocket(t, "CERT_HAS_EXPIRED", false);
  await assert.rejects(retrying(() => client.getJob({})), /CERT_HAS_EXPIRED/);
  assert.equal(sockets.callCount(), 1);
});

describe("with a server of its own each", { concurrency: true }, () => {
  const reasons = [undefined, "enough", Object.assign(new Error("output"), { code: "EPIPE" })];
  for (const reason of reasons) {
    test(`the caller's abort for the reason ${reason} is not retried`, async (t) => {
      const caller = new AbortController();
      const client = await mock(t, { getJob: () => new Promise(() => caller.abort(reason)) });
      const call = t.mock.fn(() => client.getJob({}, { signal: caller.signal }));
      await assert.rejects(retrying(call, 2000), { code: Code.Canceled });
      assert.equal(call.mock.callCount(), 1);
    });
  }

  test("an abort ends a wait", async (t) => {
    const caller = new AbortController();
    const watchJob = t.mock.fn(async function* () {
      yield { job: { id: "a" } };
      await new Promise(() => {});
    });
    const client = await mock(t, { watchJob });
    const waiting = waitForJob(client, "a", () => caller.abort(), { signal: caller.signal });
    await assert.rejects(waiting, { code: Code.Canceled });
    assert.equal(watchJob.mock.callCount(), 1);
  });

  test("the server's Canceled is retried, and its Internal is not", async (t) => {
    const codes = [Code.Canceled, Code.Internal, Code.Unknown];
    const solve = () => Promise.reject(new ConnectError("protocol error: missing status", codes.shift()));
    const client = await mock(t, { solve });
    await assert.rejects(retrying(() => client.solve({})), { code: Code.Internal });
    assert.deepEqual(codes, [Code.Unknown]);
  });

  test("an answer that stops in the middle of a message is retried", async (t) => {
    const answers = [[0, 0, 0, 0, 9, 10], [0, 0, 0, 0, 5, 10, 3, 10, 1, 97]]; // the job "a"
    const server = http2.createServer((_, response) => {
      response.setHeader("content-type", "application/grpc");
      if (answers.length === 1) response.addTrailers({ "grpc-status": "0" });
      response.end(Buffer.from(answers.shift()!));
    });
    const client = connect(await listen(t, server));
    assert.equal((await retrying(() => client.getJob({}))).job?.id, "a");
  });

  for (const tls of [undefined, {}]) {
    test(`a silent peer ends an attempt to connect, ${tls ? "with" : "without"} TLS`, async (t) => {
      const client = connect(await listen(t, net.createServer()), { tls, connectTimeoutMs: 50 });
      await assert.rejects(client.getJob({}), { code: Code.Unavailable, message: /within 50 ms/ });
    });
  }

  test("a batch's stream is joined again, and each end comes once", async (t) => {
    let streams = 0;
    const client = await mock(t, {
      async *watchBatch() {
        yield { job: { id: "a", endTime } };
        if (++streams === 1) throw new ConnectError("stopping", Code.Unavailable);
        yield { job: { id: "b", endTime } };
      },
    });
    assert.deepEqual(await ends(watchBatch(client, "week")), ["a", "b"]);
  });

  test("an older server's batch is watched job by job", async (t) => {
    const client = await mock(t, {
      listJobs: ({ pageToken }) =>
        pageToken ? { jobs: [{ id: "a" }] } : { jobs: [{ id: "b" }, { id: "gone" }], nextPageToken: "2" },
      async *watchJob({ jobId }) {
        if (jobId === "gone") throw new ConnectError("deleted", Code.NotFound);
        yield { job: { id: jobId, endTime } };
      },
    });
    assert.deepEqual(await ends(watchBatch(client, "week")), ["a", "b"]);
    await assert.rejects(ends(watchBatch(client, "")), { code: Code.NotFound });
  });
});
