/** A client for Batchloom's SchedulerService, on the messages generated from proto/. */

import type { SecureContextOptions } from "node:tls";
import { setTimeout as sleep } from "node:timers/promises";

import { type Client, Code, ConnectError, createClient, type Interceptor } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";

import { type Job, SchedulerService } from "./generated/batchloom/v1/service_pb.js";

export * from "./generated/batchloom/v1/options_pb.js";
export * from "./generated/batchloom/v1/problem_pb.js";
export * from "./generated/batchloom/v1/replanning_pb.js";
export * from "./generated/batchloom/v1/result_pb.js";
export * from "./generated/batchloom/v1/service_pb.js";

export type SchedulerClient = Client<typeof SchedulerService>;

export interface ConnectOptions {
  /** The bearer token. Beyond loopback, use it only with `tls`. */
  token?: string;
  /** Turns TLS on: `{}` trusts the public authorities; `cert` and `key` are for mutual TLS. */
  tls?: Pick<SecureContextOptions, "ca" | "cert" | "key">;
}

const RETRY_FOR_MS = 120_000;

/** A client for the server at HOST:PORT, with a method for each call of the service. */
export function connect(address: string, { token, tls }: ConnectOptions = {}): SchedulerClient {
  const authorize: Interceptor = (next) => (request) => {
    request.header.set("authorization", `Bearer ${token}`);
    return next(request);
  };
  const transport = createGrpcTransport({
    baseUrl: `${tls ? "https" : "http"}://${address}`,
    nodeOptions: tls,
    interceptors: token ? [authorize] : [],
    pingIntervalMs: 20_000,
  });
  return createClient(SchedulerService, transport);
}

/** Repeats a call while the server is away. A submission is safe to repeat with a `requestId`. */
export async function retrying<T>(call: () => Promise<T>, forMs = RETRY_FOR_MS): Promise<T> {
  const giveUp = Date.now() + forMs;
  for (;;) {
    try {
      return await call();
    } catch (error) {
      await pauseOrThrow(error, giveUp);
    }
  }
}

/** Follows a job, also across a restart of the server, and returns it finished, with its result. */
export async function waitForJob(
  client: SchedulerClient,
  jobId: string,
  onChange?: (job: Job) => void,
): Promise<Job> {
  let giveUp: number | undefined;
  for (;;) {
    try {
      for await (const { job } of client.watchJob({ jobId, omitInterimResults: !onChange })) {
        giveUp = undefined;
        if (job) onChange?.(job);
        if (job?.endTime) return job;
      }
      throw new ConnectError("the stream ended before the job", Code.Unavailable);
    } catch (error) {
      giveUp ??= Date.now() + RETRY_FOR_MS;
      await pauseOrThrow(error, giveUp);
    }
  }
}

async function pauseOrThrow(error: unknown, giveUp: number): Promise<void> {
  if (!isBrokenConnection(error) || Date.now() >= giveUp) throw error;
  await sleep(250 + 250 * Math.random());
}

/** A connection that breaks in mid-call shows under several codes. */
function isBrokenConnection(error: unknown): boolean {
  if (!(error instanceof ConnectError)) return false;
  if (error.code === Code.Internal) return error.rawMessage.includes("missing status");
  return [Code.Unavailable, Code.Aborted, Code.Canceled].includes(error.code);
}
