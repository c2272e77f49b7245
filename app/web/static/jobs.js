// A job in a planner's words, and how the page submits one.

import { call } from "./api.js";
import { bound, field, h, hint, numberInput, row } from "./dom.js";

const LONGEST_LABEL = 256;
const MEASURES = { makespan: " h", "profit per hour": " per h" };

export const DEFAULT_SECONDS = "60";

export const titleOf = (job) => job.labels?.title || job.name || "Unnamed plan";

export const hasSchedule = (job) => ["STATUS_OPTIMAL", "STATUS_FEASIBLE"].includes(job.status);

export function stateOf(job) {
  if (!job.endTime) return job.state === "JOB_STATE_QUEUED" ? "Waiting" : "Solving";
  if (job.state === "JOB_STATE_FAILED") return "Failed";
  if (!hasSchedule(job)) return "No schedule";
  return job.state === "JOB_STATE_CANCELLED" ? "Stopped" : "Finished";
}

const amounts = new Intl.NumberFormat("en-GB", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const moments = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function objectiveOf(job) {
  const value = job.progress?.objective;
  return value === undefined || !hasSchedule(job) ? "" : amounts.format(value) + (MEASURES[job.labels?.goal] ?? "");
}

export const goalWords = (job) => `${job.labels?.goal?.split(" ")[0] ?? "value"} ${objectiveOf(job)}`;

// On the clock of the planner's own machine.
export const madeAt = (job) => moments.format(new Date(job.createTime));

// The fields for the name and the time limit, kept in `draft`.
export function solveFields(draft) {
  const title = bound(h("input", { maxLength: 120, size: 32 }), draft, "title");
  const seconds = bound(numberInput({ min: 1, required: true }), draft, "seconds");
  return { title, fields: [field("Name of the plan", title), field("Time limit (seconds)", seconds)] };
}

// The usual cure for a plan that cannot be made, without a change to any file.
export function leewayFields(draft) {
  return h("details", { className: "leeway", open: Boolean(draft.lateCost || draft.missedCost) },
    h("summary", {}, "If not every order can be on time"),
    row(
      field("Allow late orders, at a cost per hour of", bound(numberInput(), draft, "lateCost")),
      field("Allow missed orders, at a cost each of", bound(numberInput(), draft, "missedCost"))),
    hint("These apply to the orders that have no such cost of their own. Left empty, those orders must be on time."));
}

export function withLeeway(problem, { lateCost, missedCost }) {
  const orders = (problem.orders ?? []).map((order) => ({
    ...(lateCost && order.due !== undefined && { lateCost: Number(lateCost) }),
    ...(missedCost && { missedCost: Number(missedCost) }),
    ...order,
  }));
  return { ...problem, orders };
}

function goalOf({ goal }) {
  if (goal.minMakespan) return "makespan";
  return goal.cycle || goal.maxProfitRate ? "profit per hour" : "profit";
}

let unanswered = {};

// Queues a solve, and goes to it. Pressing again after a lost answer gives the same job.
export async function submit(request, title) {
  const short = [...title.trim()].slice(0, LONGEST_LABEL).join("");
  const whole = { ...request, labels: { ...request.labels, title: short, goal: goalOf(request.problem) } };
  const content = JSON.stringify(whole);
  if (unanswered.content !== content) {
    unanswered = { content, requestId: `page-${crypto.getRandomValues(new Uint32Array(4)).join("-")}` };
  }
  const { job } = await call("SubmitJob", { ...whole, requestId: unanswered.requestId });
  unanswered = {};
  location.hash = `#/plan/${job.id}`;
}
