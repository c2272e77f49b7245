// From a replan's form to the new problem. Each fault is led back to the field or cell that it is about.

import { ask, call, faulty } from "./api.js";
import { placeOf } from "./findings.js";
import { withLeeway } from "./jobs.js";
import { batchName } from "./replan-batches.js";

const OUTDATED = "the new problem has no schedule"; // said before the orders are changed
const FIELD_OF = { output_factor: "yield", late_cost: "lateCost" };
const WORDS = { id: "", output_factor: "yield", late_cost: "cost per hour late" };
const ABOUT_TIMES = /\.(start|end|state|output|output_factor)$/;

const optional = (text, read = Number) => (text ? read(text) : undefined);

// `form` has jobId, plan, clock, draft, the kept `files`, and `controlsOf(list, entry)`.
// Resolves to { problem, time, warnings, conflict, places }.
export async function newProblem(form) {
  const { jobId, draft, files } = form;
  const hours = await hoursOf(form);
  const time = hours[draft.time];
  const sheet = files.actuals && (await ask("actuals", { jobs: [jobId], file: files.actuals }));
  const advanced = await advance(form, hours, sheet);
  const book = files.book && (await ask("book", { jobs: [jobId], file: files.book, later: advanced.problem }));
  const orders = [...((book ?? advanced.problem).orders ?? [])];
  const sources = {};
  for (const [place, entry] of draft.rush.entries()) {
    const source = (sources[`orders[${orders.length}]`] = { name: `Rush order ${place + 1}`, controls: form.controlsOf("rush", entry) });
    const taken = [...orders.map(({ id }, n) => id ?? String(n + 1)), ...(advanced.problem.history?.closedOrders ?? []).map(({ id }) => id)];
    const id = entry.id?.trim() || unused(taken);
    if (taken.includes(id)) throw faulty([at(source, "id", `there is, or was, an order “${id}” already`)]);
    if (hours[entry.due] < time) throw faulty([at(source, "due", "is before the time of this replan")]);
    const lateCost = entry.lateCost && { lateCost: Number(entry.lateCost) };
    orders.push({ id, material: entry.material, amount: Number(entry.amount), due: hours[entry.due] - time, ...lateCost });
  }
  const problem = withLeeway({ ...advanced.problem, orders }, draft);
  const found = await call("CheckProblem", { problem });
  const places = book?.places ?? {};
  const locate = (fault) => located(fault, sources, () => placeOf(fault.path ?? "", places) || orderName(fault, orders));
  if (found.faults) throw faulty(found.faults.map((fault) => locate(overdue(fault, orders))));
  const fixed = new Set(problem.fixedBatches?.map(({ id }) => id));
  const warnings = [
    ...draft.pins.filter(({ id }) => !fixed.has(id)).map(({ id }) => `The pin of ${id} cannot be kept, so the batch will be planned afresh.`),
    ...(sheet?.warnings ?? []),
    ...(advanced.warnings ?? []).filter((text) => !text.startsWith(OUTDATED)),
    ...(book?.warnings ?? []),
    ...(found.warnings ?? []).filter(({ path }) => sources[path?.split(".")[0]]).map(locate),
  ];
  return { problem, time, warnings, conflict: found.conflict, places };
}

function unused(taken) {
  for (let n = 1; ; n++) if (!taken.includes(`Rush ${n}`)) return `Rush ${n}`;
}

const orderAt = ({ path = "" }, orders) => orders[path.match(/^orders\[(\d+)\]/)?.[1]];
const orderName = (fault, orders) => (orderAt(fault, orders)?.id ? `Order ${orderAt(fault, orders).id}` : "");

function overdue(fault, orders) {
  if (!fault.path?.endsWith(".due") || !(orderAt(fault, orders)?.due < 0)) return fault;
  return { ...fault, message: "is past, and the plan has not shipped the order; allow late orders, or correct or delete the row" };
}

function at({ name, controls = {} }, field, message) {
  const words = WORDS[field] ?? field;
  return { place: words ? `${name} · ${words}` : name, message, control: controls[FIELD_OF[field] ?? field] ?? Object.values(controls)[0] };
}

// `sources` has the form's rows by their paths. Any other fault has its place in a file.
function located(fault, sources, placeInFile) {
  const [, entry, field = ""] = fault.path?.match(/^([^\]]*\])\.?(.*)$/) ?? [];
  return sources[entry] ? at(sources[entry], field, fault.message) : { ...fault, place: placeInFile() };
}

async function hoursOf({ clock, draft }) {
  const entries = [...draft.batches, ...draft.breakdowns, ...draft.rush, ...draft.pins];
  try {
    return await clock.hours([draft.time, ...entries.flatMap(({ start, end, due }) => [start, end, due])].filter(Boolean));
  } catch (error) {
    throw error.faults?.length ? faulty(error.faults.map(({ message }) => ({ message }))) : error;
  }
}

// The sheet's rows come first, so that their paths stay those of the sheet.
function actualsOf(form, hours, sheet) {
  const { plan, clock, draft, controlsOf } = form;
  const actuals = { batches: [], stocks: [], breakdowns: [], ...sheet?.actuals };
  const sources = {};
  const add = (table, list, entry, name, actual) => {
    sources[`actuals.${table}[${actuals[table].length}]`] = { name, controls: controlsOf(list, entry) };
    if (actual.id && actuals[table].some(({ id }) => id === actual.id)) {
      throw faulty([at({ name, controls: controlsOf(list, entry) }, "id", "is given twice, in the sheet, the table or the pins; keep one")]);
    }
    actuals[table].push(actual);
  };
  const batchOf = ({ id }) => plan.batches.find((batch) => batch.id === id);
  const when = (text) => optional(text, () => hours[text]);
  for (const entry of draft.batches) {
    const { id, state, start, end } = entry;
    const outputFactor = optional(entry.yield, (text) => Number(text) / 100);
    add("batches", "batches", entry, batchName(batchOf(entry)), { id, state, start: when(start), end: when(end), outputFactor });
  }
  for (const entry of draft.pins) {
    const batch = batchOf(entry);
    const name = `Pin of ${batchName(batch)}`;
    const start = entry.start === clock.value(batch.start) ? batch.start : hours[entry.start]; // a field shows no seconds
    if (start < hours[draft.time]) {
      throw faulty([at({ name, controls: controlsOf("pins", entry) }, "start", "is before the time of this replan; a pin is for a batch that is still to come")]);
    }
    add("batches", "pins", entry, name, { id: batch.id, start, unit: entry.unit === batch.unit ? undefined : entry.unit });
  }
  for (const entry of draft.stocks) {
    add("stocks", "stocks", entry, `Count of ${entry.material}`, { material: entry.material, amount: Number(entry.amount) });
  }
  for (const entry of draft.breakdowns) {
    add("breakdowns", "breakdowns", entry, `Breakdown of ${entry.unit}`, { unit: entry.unit, start: when(entry.start), end: when(entry.end) });
  }
  return { actuals, sources };
}

async function advance(form, hours, sheet) {
  const { jobId, plan, clock, draft } = form;
  const { actuals, sources } = actualsOf(form, hours, sheet);
  const request = { jobId, time: hours[draft.time], actuals, freeze: optional(draft.freeze), extend: Boolean(draft.extend) };
  try {
    return await call("AdvanceProblem", request);
  } catch (error) {
    if (!error.faults?.length) throw error;
    throw faulty(error.faults.map((fault) => {
      if (fault.path === "time") {
        const message = `must lie within the plan, from ${clock.words(0)} to ${draft.extend ? "" : "before "}${clock.words(plan.length)}`;
        return at({ name: "Replan from", controls: form.controlsOf("time") }, "", message);
      }
      const message = ABOUT_TIMES.test(fault.path) ? clock.inDates(fault.message) : fault.message;
      return located({ ...fault, message }, sources, () => placeOf(fault.path.replace(/^actuals\.?/, ""), sheet?.places ?? {}));
    }));
  }
}
