// Draws the charts of one result, and keeps them on one time axis.
"use strict";

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
const CLICK_PIXELS = 4; // how far a click may miss a bar, or slip
const FRAME_WAIT = 100; // ms; a hidden tab paints nothing

function painted() {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, FRAME_WAIT);
  });
}

// `data` is what `chart_data` gives. `root` holds #gantt, #views, #legend, #lit, #in-view, a .strip
// for each of the data's strips, and optionally #curves and #search. It gets a "lot" event when
// another lot is lit, and a "view" event when another period is shown.
class Charts {
  constructor(root, data) {
    Object.assign(this, { root, data, lots: new Lots(data.lots), lot: null, fixedWidth: null, hasMoved: false, switched: {} });
    this.gantt = root.querySelector("#gantt");
    this.strips = [...root.querySelectorAll(".strip")];
    this.view = [0, data.firstView];
    this.extent = [0, data.length]; // wider beside another plan's chart
    this.colouring = data.lots.colourings[0];
    this.hidden = new Set(data.arrowsAtFirst ? [] : data.gantt.arrows);
    const whole = { data, view: [0, data.length], pixelsPerHour: (this.gantt.clientWidth - data.margin) / data.length };
    this.lanes = orderMarks(whole).reduce((most, { lane }) => Math.max(most, lane + 1), 0);
  }

  async start() {
    this.fill("#views", [...colourChoice(this), ...viewButtons(this)]);
    this.fill("#legend", legend(this));
    this.fill("#lit", lotRemark(this));
    await this.drawGantt();
    this.followZoom(this.gantt);
    this.followClicks();
    await painted();
    if (!this.gantt.isConnected) return;
    await this.drawOthers();
    for (const chart of this.strips) this.followZoom(chart);
  }

  fill(selector, children) {
    this.root.querySelector(selector).replaceChildren(...children);
  }

  // Drawing

  draw() {
    return Promise.all([this.drawGantt(), this.drawOthers()]);
  }

  drawOthers() {
    const drawn = this.strips.map((chart, n) => this.drawStrips(chart, this.data.strips[n]));
    for (const chart of this.root.querySelectorAll("#curves, #search")) {
      const figure = this.data[chart.id];
      const layout = this.sized(chart, figure.layout);
      if (chart.id === "curves") layout.width = chart.clientWidth;
      drawn.push(Plotly.react(chart, figure.data, layout, { ...CONFIG, doubleClick: "autosize" }));
    }
    return Promise.all(drawn);
  }

  drawGantt() {
    const { data, view, colouring, lot } = this;
    const layout = this.onTimeAxis(this.gantt, data.gantt.layout);
    const pixelsPerHour = (layout.width - layout.margin.l - layout.margin.r) / (view[1] - view[0]);
    const scene = { data, view, pixelsPerHour, colouring, lot };
    const { traces, crowded } = barTraces(scene);
    const shown = (groups) => (crowded ? [] : groups.filter((group) => !this.hidden.has(group)));
    this.marks = orderMarks(scene, this.lanes);
    traces.push(
      ...shown(data.gantt.arrows).map((group) => arrowTrace(group, scene)),
      ...shown(data.gantt.outlines).flatMap((group) => outlineTraces(group, scene)),
      ...shown(data.gantt.added).flatMap((group) => addedTraces(group, scene)),
      ...wayTraces(scene),
      ...orderTraces(this.marks, scene),
    );
    if (this.lanes) addOrderRow(layout, this.lanes, data.gantt.rowPixels);
    layout.shapes.push(...dueLine(scene));
    layout.annotations = partTitles(scene);
    this.fill("#in-view", [viewRemark(scene, crowded)]);
    return Plotly.react(this.gantt, traces, layout, CONFIG);
  }

  drawStrips(chart, figure) {
    const traces = figure.data.map((trace) => clipped(trace, this.view));
    const layout = this.onTimeAxis(chart, figure.layout);
    for (const [axis, always] of Object.entries(figure.alwaysShown)) {
      const values = traces.filter((trace) => trace.yaxis === axis).flatMap((trace) => trace.y);
      Object.assign(layout[axis.replace("y", "yaxis")], fittedAxis(values.concat(always)));
    }
    return Plotly.react(chart, traces, layout, CONFIG);
  }

  sized(chart, layout) {
    return { ...structuredClone(layout), width: this.fixedWidth ?? chart.clientWidth };
  }

  onTimeAxis(chart, layout) {
    const copy = this.sized(chart, layout);
    copy.margin.l = this.data.margin;
    Object.assign(copy.xaxis, timeAxis(this.view, this.data.calendar, copy.width - copy.margin.l - copy.margin.r));
    return copy;
  }

  // Choices

  // What the user has chosen, by name, so that it fits another schedule of the same plant too.
  get choices() {
    const { data, view, lot } = this;
    return {
      view: this.hasMoved ? view : null,
      colouring: this.colouring.name,
      shown: this.switched,
      order: lot?.order === undefined ? null : data.lots.orders[lot.order].id,
    };
  }

  // Before `start`.
  adopt({ view, colouring, shown, order }) {
    const { gantt, lots } = this.data;
    if (view) this.setView(...view);
    this.colouring = lots.colourings.find(({ name }) => name === colouring) ?? this.colouring;
    this.switched = shown;
    for (const group of [...gantt.arrows, ...gantt.outlines, ...gantt.added]) {
      if (group.name in shown) this.hidden[shown[group.name] ? "delete" : "add"](group);
    }
    const place = lots.orders.findIndex(({ id }) => id === order);
    if (place >= 0) this.lot = this.lots.of({ order: place });
  }

  colourBy(colouring) {
    this.colouring = colouring;
    this.fill("#legend", legend(this));
    return this.drawGantt();
  }

  setShown(group, shown) {
    this.hidden[shown ? "delete" : "add"](group);
    this.switched[group.name] = shown;
    return this.drawGantt();
  }

  // Lights up the lot of { order } or { batch }. The same choice again, or none, clears it.
  light(choice) {
    const again = choice && choice.order === this.lot?.order && choice.batch === this.lot?.batch;
    this.lot = choice && !again ? this.lots.of(choice) : null;
    this.fill("#lit", lotRemark(this));
    this.root.dispatchEvent(new CustomEvent("lot", { detail: this.lot }));
    return this.drawGantt();
  }

  // The order's mark or the batch at a point of the window, if any.
  choiceAt(x, y) {
    const { width, height, margin, yaxis } = this.gantt.layout;
    const box = this.gantt.getBoundingClientRect();
    const [across, down] = [x - box.left - margin.l, y - box.top - margin.t];
    const plotWidth = width - margin.l - margin.r;
    const perHour = plotWidth / (this.view[1] - this.view[0]);
    const perRow = (height - margin.t - margin.b) / (yaxis.range[0] - yaxis.range[1]);
    const [time, row] = [this.view[0] + across / perHour, yaxis.range[1] + down / perRow];
    const near = this.marks.map(({ due, y, place }) => [
      Math.hypot((due - time) * perHour, (y - row) * perRow) - CLICK_PIXELS,
      { order: place },
    ]);
    for (const group of across >= 0 && across <= plotWidth ? this.data.gantt.bars : []) {
      for (const [start, end, own, , , batch] of group.items) {
        if (batch === null || Math.abs(own + group.drop - row) > group.height / 2) continue;
        near.push([Math.max(start - time, time - end, 0) * perHour, { batch }]);
      }
    }
    return near.reduce((best, each) => (each[0] < best[0] ? each : best), [CLICK_PIXELS, null])[1];
  }

  // Plotly's own click needs a hover first, which narrow bars and bands do not get.
  followClicks() {
    this.gantt.addEventListener("pointerdown", (down) => {
      const release = (up) => {
        const slipped = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > CLICK_PIXELS;
        const choice = !slipped && !down.button && this.choiceAt(down.clientX, down.clientY);
        if (choice) setTimeout(() => this.light(choice)); // once Plotly has seen the release
      };
      document.addEventListener("pointerup", release, { once: true });
    }, { capture: true });
  }

  // Moving about

  show(start, end) {
    this.setView(start, end);
    this.root.dispatchEvent(new CustomEvent("view", { detail: this.view }));
    return this.draw();
  }

  setView(start, end) {
    const [first, last] = this.extent;
    const span = Math.min(Math.max(end - start, 0.05), last - first);
    const left = Math.min(Math.max(start, first), last - span);
    this.view = [left, left + span];
    this.hasMoved = true;
  }

  move(shift, scale) {
    const span = this.view[1] - this.view[0];
    const middle = this.view[0] + span * (0.5 + shift);
    return this.show(middle - (span * scale) / 2, middle + (span * scale) / 2);
  }

  // Brings the lit lot and its order's due date into view, unless they are.
  showLot() {
    const { data, lot, view } = this;
    const bars = data.gantt.bars.flatMap(({ items }) => items.filter((bar) => lot.batches.has(bar[5])));
    const due = data.lots.orders[lot.order]?.due ?? [];
    const times = bars.flatMap(([start, end]) => [start, end]).concat(due).sort((a, b) => a - b);
    const [first, last] = [times[0], times.at(-1)];
    if (!times.length || (first >= view[0] && last <= view[1])) return;
    const span = Math.max(view[1] - view[0], 1.1 * (last - first));
    this.show((first + last - span) / 2, (first + last + span) / 2);
  }

  followZoom(chart) {
    chart.on("plotly_relayout", () => this.show(...chart.layout.xaxis.range));
    // Plotly's own double-click event is lost when the first click takes long to handle.
    chart.addEventListener("click", (event) => event.detail === 2 && this.show(...this.extent));
  }
}
