// The table in which a planner corrects the batches around the time of a replan.

import { bound, button, count, field, figure, fill, h, numberInput, row, select, table } from "./dom.js";

const HOURS_BEFORE = 48;
const HOURS_AFTER = 8; // such a batch may have started early
const MOST_ROWS = 200;
const STATES = [["BATCH_STATE_NOT_STARTED", "Not started"], ["BATCH_STATE_RUNNING", "Running"], ["BATCH_STATE_FINISHED", "Finished"]];

export const batchName = ({ id, task }) => `${id} ${task}`;

// `draft.batches` has, for a batch's id, only those of state, start, end and yield that were entered.
export class BatchTable {
  body = h("tbody");
  remark = h("p", { className: "hint" });
  controls = new Map();
  time = 0;

  constructor(plan, clock, draft) {
    Object.assign(this, { plan, clock, draft, yields: new Map(plan.yields) });
    const search = bound(h("input", { type: "search", placeholder: "Batch, task or unit" }), draft, "search");
    const all = bound(h("input", { type: "checkbox" }), draft, "showAll");
    const filters = row(field("Find a batch", search), field("Show all batches", all));
    filters.className = "row filters";
    filters.addEventListener("input", () => this.show());
    const headers = ["Batch", "State", clock.label("Start"), clock.label("End"), "Yield (%)", h("span", { className: "unseen" }, "Undo")];
    this.root = h("div", {}, filters, h("div", { className: "scrolling tall" }, table(headers, this.body, "actuals text-6")), this.remark);
  }

  entry(id) {
    return this.draft.batches.find((each) => each.id === id);
  }

  show(time = this.time) {
    this.time = time;
    const { search = "", showAll } = this.draft;
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    const isWanted = (batch) => words.length
      ? words.every((word) => `${batchName(batch)} ${batch.unit}`.toLowerCase().includes(word))
      : showAll || (batch.end >= time - HOURS_BEFORE && batch.start <= time + HOURS_AFTER);
    const wanted = this.plan.batches.filter((batch) => batch.end > 0 && isWanted(batch));
    const distance = ({ start, end }) => Math.max(start - time, time - end, 0);
    const nearest = new Set(wanted.toSorted((a, b) => distance(a) - distance(b)).slice(0, MOST_ROWS));
    const shown = this.plan.batches.filter((batch) => nearest.has(batch) || this.entry(batch.id));
    this.controls.clear();
    fill(this.body, shown.map((batch) => this.line(batch)));
    const more = wanted.length > MOST_ROWS ? " Search to find the others." : "";
    this.remark.textContent = `Showing ${shown.length} of ${count(this.plan.batches.length, "batch", "batches")}.${more}`;
  }

  // What a row shows where nothing is entered. An end follows from the start and the state.
  asPlanned(batch) {
    const { state, start } = this.entry(batch.id) ?? {};
    const [, planned] = STATES[(batch.start < this.time) + (batch.end <= this.time)];
    const isWaiting = state === "BATCH_STATE_NOT_STARTED";
    return {
      words: planned,
      state: "",
      start: isWaiting ? "" : this.clock.value(batch.start),
      end: state || start ? "" : this.clock.value(batch.end),
      yield: "",
    };
  }

  line(batch) {
    const { clock, draft } = this;
    const named = (what) => ({ ariaLabel: `${what} of ${batchName(batch)}` });
    const controls = {
      state: select(["", ...STATES], named("State")),
      start: clock.input({ ...named("Start"), disabled: batch.start < 0 }),
      end: clock.input(named("End")),
      yield: numberInput({ ...named("Yield"), max: 200, placeholder: figure(100 * (this.yields.get(batch.id) ?? 1)) }),
    };
    const planned = h("span", { className: "hint" });
    const refresh = (but = null) => {
      const entry = this.entry(batch.id);
      for (const [name, control] of Object.entries(controls)) {
        if (control !== but) control.value = entry?.[name] ?? this.asPlanned(batch)[name];
        control.classList.toggle("entered", entry?.[name] !== undefined);
      }
      const isRetimed = entry?.start || entry?.end;
      controls.state.options[0].text = isRetimed ? "As its times say" : `${this.asPlanned(batch).words}, as planned`;
      planned.textContent = isRetimed || entry?.state ? `Planned ${clock.words(batch.start)} to ${clock.words(batch.end)}` : "";
      undo.hidden = !entry;
    };
    const store = (fields) => {
      const entered = Object.entries(fields).filter(([name, value]) => name !== "id" && value !== undefined);
      draft.batches = draft.batches.filter(({ id }) => id !== batch.id);
      if (entered.length) draft.batches.push({ id: batch.id, ...Object.fromEntries(entered) });
    };
    const undo = button("Undo", () => {
      store({});
      refresh();
      controls.state.focus();
      this.body.dispatchEvent(new Event("input", { bubbles: true }));
    }, { className: "plain", ariaLabel: `Undo the changes to ${batchName(batch)}` });
    for (const [name, control] of Object.entries(controls)) {
      control.addEventListener("input", () => {
        const isEntered = control.value !== "" && control.value !== this.asPlanned(batch)[name];
        store({ ...this.entry(batch.id), [name]: isEntered ? control.value : undefined });
        refresh(control);
      });
    }
    refresh();
    this.controls.set(batch.id, controls);
    const about = [h("strong", {}, batchName(batch)), " ", h("span", { className: "hint" }, `${figure(batch.size)} ${this.plan.mass} in ${batch.unit}`), " ", planned];
    return h("tr", {}, [about, ...Object.values(controls), undo].map((cell) => h("td", {}, cell)));
  }
}
