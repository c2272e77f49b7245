/** How a client reaches its server. */

import net from "node:net";
import tls, { type SecureContextOptions } from "node:tls";

import { type Client, createClient, type Interceptor } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";

import { SchedulerService } from "./generated/batchloom/v1/service_pb.js";

export type SchedulerClient = Client<typeof SchedulerService>;

export interface ConnectOptions {
  /** The bearer token. Beyond loopback, use it only with `tls`. */
  token?: string;
  /** Turns TLS on: `{}` trusts the public authorities; `cert` and `key` are for mutual TLS. */
  tls?: Pick<SecureContextOptions, "ca" | "cert" | "key">;
  /** The longest that one attempt to connect may take. The default is 5000. */
  connectTimeoutMs?: number;
}

/** A quiet connection is pinged after so long, and given up after as long again. */
const PING_MS = 20_000;
const CONNECT_TIMEOUT_MS = 5_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A client for the server at HOST:PORT, with a method for each call of the service. */
export function connect(address: string, options: ConnectOptions = {}): SchedulerClient {
  const authorize: Interceptor = (next) => (request) => {
    request.header.set("authorization", `Bearer ${options.token}`);
    return next(request);
  };
  const transport = createGrpcTransport({
    baseUrl: `${options.tls ? "https" : "http"}://${address}`,
    nodeOptions: { createConnection: (authority: URL) => open(authority, options) },
    interceptors: options.token ? [authorize] : [],
    pingIntervalMs: PING_MS,
    pingTimeoutMs: PING_MS,
  });
  return createClient(SchedulerService, transport);
}

/** A socket that fails unless the server greets it in time. Node's own has no such limit. */
function open(authority: URL, options: ConnectOptions): net.Socket {
  const host = authority.hostname.replace(/^\[|\]$/g, "");
  const port = Number(authority.port) || (options.tls ? 443 : 80);
  const servername = net.isIP(host) ? undefined : host;
  const socket = options.tls
    ? tls.connect({ host, port, servername, ALPNProtocols: ["h2"], ...options.tls })
    : net.connect({ host, port });
  const limit = Math.min(options.connectTimeoutMs ?? CONNECT_TIMEOUT_MS, LONGEST_TIMER_MS);
  const giveUp = () => {
    if (socket.bytesRead > 0) return;
    const error = new Error(`no answer from ${authority.host} within ${limit} ms`);
    socket.destroy(Object.assign(error, { code: "ETIMEDOUT" }));
  };
  // After a busy spell of this program, a greeting that is waiting gets read first.
  setTimeout(() => setImmediate(giveUp), limit).unref();
  return socket;
}
