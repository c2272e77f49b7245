// What the Gantt chart marks beside its bars: orders that are due, a lot's way, and changes.
"use strict";

const MAX_LANES = 6; // of marks for orders that are due at about the same time
const LANE_PIXELS = 13;
const MAX_WAY_LINES = 300;
const ORDER_LOOKS = [
  { name: "Order on time", state: "on time", symbol: "diamond", sign: "◆", colour: "#117733" },
  { name: "Order late", state: "late", symbol: "triangle-right", sign: "▶", colour: "#C76A00" },
  { name: "Order missed", state: "missed", symbol: "x", sign: "✖", colour: "#CC3311" },
];

// Each order's mark, in lanes above the first row. Where lanes run out, marks overlap.
function orderMarks({ data, view, pixelsPerHour }, lanes = MAX_LANES) {
  const ends = Array(lanes).fill(-Infinity);
  return data.lots.orders
    .map((order, place) => ({ ...order, place }))
    .filter(({ due }) => due !== null && due >= view[0] && due <= view[1])
    .sort((a, b) => a.due - b.due)
    .map((order) => {
      const free = ends.findIndex((end) => (order.due - end) * pixelsPerHour >= LANE_PIXELS);
      const lane = free < 0 ? ends.indexOf(Math.min(...ends)) : free;
      ends[lane] = order.due;
      return { ...order, lane, y: -0.5 - ((lane + 0.7) * LANE_PIXELS) / data.gantt.rowPixels };
    });
}

function addOrderRow(layout, lanes, rowPixels) {
  const pixels = (lanes + 0.4) * LANE_PIXELS;
  layout.height += pixels;
  layout.yaxis.range[1] -= pixels / rowPixels;
  layout.yaxis.tickvals.push(-0.5 - pixels / rowPixels / 2);
  layout.yaxis.ticktext.push("<i>Orders due</i>");
}

function orderTraces(marks, { lot }) {
  return ORDER_LOOKS.flatMap((look) => {
    const own = marks.filter(({ state }) => state === look.state);
    return byLight(own, lot, ({ place }) => lot.orders.has(place)).map(([orders, opacity]) => ({
      name: look.name,
      mode: "markers",
      opacity,
      x: orders.map(({ due }) => due),
      y: orders.map(({ y }) => y),
      hovertext: orders.map(({ hover }) => hover),
      hoverinfo: "text",
      cliponaxis: false,
      marker: { color: look.colour, symbol: look.symbol, size: 10 },
    }));
  });
}

function dueLine({ data, lot }) {
  const { due = null, state } = data.lots.orders[lot?.order] ?? {};
  if (due === null) return [];
  const color = ORDER_LOOKS.find((look) => look.state === state).colour;
  return [{ type: "line", x0: due, x1: due, yref: "paper", y0: 0, y1: 1, line: { color, width: 1, dash: DASHES.dash } }];
}

// A line from each batch of the lot to the next, which also leads the eye to narrow bars.
function wayTraces({ data, lot }) {
  if (!lot) return [];
  const { items, height } = data.gantt.bars.find((group) => !group.colour) ?? { items: [] };
  const bars = new Map(items.filter((bar) => lot.batches.has(bar[5])).reverse().map((bar) => [bar[5], bar]));
  const lines = data.lots.feeds.flatMap(([giver, taker, left]) => {
    const [from, to] = [bars.get(giver), bars.get(taker)];
    if (!from || !to || left > to[0] + 0.01) return []; // in a cycle, it may go round the end
    const inset = (Math.sign(to[2] - from[2]) * height) / 2;
    return [{ x: [left, to[0], null], y: [from[2] + inset, to[2] - inset, null] }];
  });
  if (!lines.length || lines.length > MAX_WAY_LINES) return [];
  const points = { x: lines.flatMap(({ x }) => x), y: lines.flatMap(({ y }) => y) };
  return [{ ...points, mode: "lines", hoverinfo: "skip", line: { color: data.gantt.layout.font.color, width: 1 } }];
}

// The old places of batches. Their corners have the hover text, to leave the bars within theirs.
function outlineTraces(group, { data, view, lot }) {
  const half = data.gantt.outlineHeight / 2;
  return byLight(inView(group.items, view), lot, (bar) => lot.batches.has(bar[5])).map(([bars, opacity]) => ({
    name: group.name,
    mode: "lines",
    opacity,
    x: bars.flatMap(([start, end]) => [start, end, end, start, start, null]),
    y: bars.flatMap(([, , row]) => [row - half, row - half, row + half, row + half, row - half, null]),
    hovertext: bars.flatMap((bar) => Array(6).fill(bar[4])),
    hoverinfo: "text",
    line: { color: group.colour, width: 1.2, dash: DASHES[group.dash], simplify: false },
  }));
}

function addedTraces(group, { data, view, lot }) {
  return byLight(inView(group.items, view), lot, (bar) => lot.batches.has(bar[5])).map(([bars, opacity]) => ({
    name: group.name,
    mode: "markers",
    opacity,
    x: bars.map(([start, end]) => (Math.max(start, view[0]) + Math.min(end, view[1])) / 2),
    y: bars.map(([, , row]) => row - data.gantt.outlineHeight / 2),
    hovertext: bars.map((bar) => bar[4]),
    hoverinfo: "text",
    marker: { color: group.colour, symbol: "cross", size: 9 },
  }));
}
