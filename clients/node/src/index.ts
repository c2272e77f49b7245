/** A client for Batchloom's SchedulerService, on the messages generated from proto/. */

export { connect, type ConnectOptions, type SchedulerClient } from "./connection.js";
export { retrying } from "./retries.js";
export { waitForJob, watchBatch, type WatchOptions } from "./watch.js";

export * from "./generated/batchloom/v1/options_pb.js";
export * from "./generated/batchloom/v1/problem_pb.js";
export * from "./generated/batchloom/v1/replanning_pb.js";
export * from "./generated/batchloom/v1/result_pb.js";
export * from "./generated/batchloom/v1/service_pb.js";
