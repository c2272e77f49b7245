// The lists of a replan's form, to which a planner adds rows: stocks, breakdowns, orders and pins.

import { bound, button, field, fill, h, numberInput, row, select } from "./dom.js";
import { batchName } from "./replan-batches.js";

const required = true;
const choice = (names) => select([["", "Choose…"], ...names], { required });

// `columns` gives, for an entry, each field's [key, label, control].
class List {
  rows = h("div");
  controls = new Map(); // by entry

  constructor(entries, noun, addLabel, columns) {
    Object.assign(this, { entries, noun, columns });
    this.adder = button(addLabel, () => {
      entries.push({});
      this.changed();
      this.rows.lastChild.querySelector("select, input").focus();
    });
    this.root = h("div", {}, this.rows, this.adder);
    this.show();
  }

  changed() {
    this.show();
    this.root.dispatchEvent(new Event("input", { bubbles: true }));
  }

  show() {
    fill(this.rows, this.entries.map((entry, place) => {
      const columns = this.columns(entry);
      this.controls.set(entry, Object.fromEntries(columns.map(([key, , control]) => [key, control])));
      const name = `${this.noun} ${place + 1}`;
      const remove = button("Remove", () => {
        this.entries.splice(place, 1);
        this.changed();
        this.adder.focus();
      }, { className: "plain", ariaLabel: `Remove ${name.toLowerCase()}` });
      const fields = columns.map(([key, label, control]) => field(label, bound(control, entry, key)));
      return Object.assign(row(fields, remove), { role: "group", ariaLabel: name });
    }));
  }
}

function pinColumns(plan, clock, entry, time) {
  const coming = plan.batches.filter(({ id, start }) => start >= time || id === entry.id);
  const batches = choice(coming.map((batch) => [batch.id, `${batchName(batch)}, ${clock.words(batch.start)}`]));
  const [start, unit] = [clock.input({ required }), select([])];
  const offerUnits = (batch) => fill(unit, (batch ? plan.unitsOf[batch.task] : []).map((name) => h("option", { value: name }, name)));
  offerUnits(coming.find(({ id }) => id === entry.id));
  batches.addEventListener("input", () => {
    const batch = coming.find(({ id }) => id === batches.value);
    offerUnits(batch);
    entry.start = start.value = batch ? clock.value(batch.start) : "";
    entry.unit = unit.value = batch?.unit ?? "";
  });
  return [["id", "Pinned batch", batches], ["start", clock.label("Start"), start], ["unit", "Unit", unit]];
}

// `now` gives the time of the replan, in hours.
export function lists(plan, clock, draft, now) {
  const amount = () => ["amount", `Amount (${plan.mass})`, numberInput({ required })];
  return {
    stocks: new List(draft.stocks, "Count", "Add a counted stock", () => [["material", "Material", choice(plan.stocks)], amount()]),
    breakdowns: new List(draft.breakdowns, "Breakdown", "Mark a unit as down", () => [
      ["unit", "Unit", choice(plan.units)],
      ["end", clock.label("Down until"), clock.input({ required })],
      ["start", clock.label("From, if not now"), clock.input()],
    ]),
    rush: new List(draft.rush, "Rush order", "Add a rush order", () => [
      ["material", "Product", choice(plan.products)],
      amount(),
      ["due", clock.label("Due"), clock.input({ required })],
      ["lateCost", "Cost per hour late", numberInput({ placeholder: "never late" })],
      ["id", "Order number", h("input", { size: 10, placeholder: "optional" })],
    ]),
    pins: new List(draft.pins, "Pin", "Pin a batch", (entry) => pinColumns(plan, clock, entry, now())),
  };
}
