// Draws the charts of the report, and keeps them on one time axis.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const gantt = document.getElementById("gantt");
const strips = [...document.querySelectorAll(".strip")];
// The charts that are not on the time axis, each under the id of its figure.
const others = [...document.querySelectorAll("#curves, #search")];

const MAX_DETAILED_BARS = 1500; // more than this are drawn as plain bands, which is fast
const FONT_SIZE = 11;
const STEP_FONT_SIZE = 9;
const MAX_TICKS = 13;
const HOUR_STEPS = [0.05, 0.1, 0.25, 0.5, 1, 2, 3, 6, 12];
const DAY_STEPS = [1, 2, 7, 14, 28, 56, 91, 182, 364];
const PRINT_WIDTH = 1030; // A4 landscape inside its margins, in CSS pixels
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };

let view = [0, data.firstView];
let printing = false;

// The time axis

function hourTicks([start, end]) {
  const steps = [...HOUR_STEPS, 24, 48, 168];
  const step = steps.find((hours) => (end - start) / hours <= MAX_TICKS);
  return { tickmode: step ? "linear" : "auto", tick0: 0, dtick: step, tickformat: ",~f", ticksuffix: " h" };
}

// The axis is in elapsed hours, so that a batch keeps its width across a change of the clocks.
function dateTicks([start, end]) {
  const { midnights, zone } = data.calendar;
  const fits = (hours) => (end - start) / hours <= MAX_TICKS;
  const step = HOUR_STEPS.find(fits);
  let ticks;
  if (step) {
    ticks = midnights.flatMap((midnight, day) => {
      if (midnight > end || midnight + 25 < start) return [];
      const hours = (midnights[day + 1] ?? midnight + 24) - midnight;
      return Array.from({ length: Math.round(hours / step) }, (_, n) => midnight + n * step);
    });
  } else {
    const days = DAY_STEPS.find((days) => fits(24 * days)) ?? DAY_STEPS.at(-1);
    ticks = midnights.filter((_, day) => day % days === 0);
  }
  ticks = ticks.filter((hours) => hours >= start - 1e-6 && hours <= end + 1e-6);
  const local = (hours, fields) =>
    new Date(Math.round(data.calendar.start + hours * 3600) * 1000)
      .toLocaleString("en-GB", { timeZone: zone, ...fields });
  const upper = step ? { hour: "2-digit", minute: "2-digit" } : { day: "numeric", month: "short" };
  const lower = step ? { weekday: "short", day: "numeric", month: "short" } : { year: "numeric" };
  const ticktext = ticks.map((hours, n) => {
    const repeated = n > 0 && local(hours, lower) === local(ticks[n - 1], lower);
    return local(hours, upper) + (repeated ? "" : "<br>" + local(hours, lower));
  });
  return { tickmode: "array", tickvals: ticks, ticktext, hoverformat: ",.2f", ticksuffix: " h" };
}

function sized(chart, layout) {
  return { ...structuredClone(layout), width: printing ? PRINT_WIDTH : chart.clientWidth };
}

function onTimeAxis(chart, layout) {
  const copy = sized(chart, layout);
  copy.margin.l = data.margin;
  Object.assign(copy.xaxis, data.calendar ? dateTicks(view) : hourTicks(view));
  Object.assign(copy.xaxis, { range: [...view], tickangle: 0 });
  return copy;
}

// The Gantt chart. A bar is [start, end, row, label, hover]; an arrow is [time, tail, head, hover].

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT_SIZE}px system-ui, Arial, sans-serif`;

// The whole label where it fits, else the size alone, else the bare number.
function fittingLabel([start, end, , label], pixelsPerHour, size) {
  const pixels = (Math.min(end, view[1]) - Math.max(start, view[0])) * pixelsPerHour - 4;
  const room = (pixels * FONT_SIZE) / size;
  const lines = label.split("<br>");
  const choices = [lines, lines.slice(-1), [lines.at(-1).replace(/ \S+$/, "")]];
  const fits = (choice) => choice.every((line) => ruler.measureText(line).width <= room);
  return (choices.find(fits) ?? []).join("<br>");
}

function barTrace(group, bars, pixelsPerHour) {
  const starts = bars.map((bar) => Math.max(bar[0], view[0]));
  const size = group.drop ? STEP_FONT_SIZE : FONT_SIZE;
  return {
    type: "bar",
    orientation: "h",
    base: starts,
    x: bars.map((bar, n) => Math.min(bar[1], view[1]) - starts[n]),
    y: bars.map((bar) => bar[2] + group.drop),
    width: group.height,
    text: bars.map((bar) => fittingLabel(bar, pixelsPerHour, size)),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    constraintext: "none",
    textfont: { size, color: data.gantt.layout.font.color },
    hovertext: bars.map((bar) => bar[4]),
    hoverinfo: "text",
    marker: {
      color: group.colour,
      line: { color: group.edge, width: 0.7 },
      pattern: { shape: group.hatch, bgcolor: group.colour, fgcolor: group.edge, size: 5, solidity: 0.2 },
    },
  };
}

function bandTrace(group, bars) {
  const width = group.height * data.gantt.rowPixels;
  return {
    mode: "lines",
    x: bars.flatMap(([start, end]) => [start, end, null]),
    y: bars.flatMap(([, , row]) => [row + group.drop, row + group.drop, null]),
    line: { color: group.colour, width, simplify: false },
    hoverinfo: "skip",
  };
}

function arrowTrace(group) {
  const arrows = group.items.filter(([time]) => time >= view[0] && time <= view[1]);
  return {
    mode: "lines+markers",
    x: arrows.flatMap(([time]) => [time, time, null]),
    y: arrows.flatMap(([, tail, head]) => [tail, head, null]),
    hovertext: arrows.flatMap(([, , , hover]) => [hover, hover, ""]),
    hoverinfo: "text",
    cliponaxis: false,
    line: { color: group.colour, width: 1.6, dash: { dash: "5px,3px", dot: "2px,2px" }[group.dash] },
    marker: {
      color: group.colour,
      opacity: 1,
      line: { width: 0 },
      size: arrows.flatMap(() => [5, 10, 0]),
      symbol: arrows.flatMap(([, tail, head]) => ["circle", head > tail ? "arrow-down" : "arrow-up", "circle"]),
    },
  };
}

function partTitles(pixelsPerHour) {
  return data.parts.flatMap((part) => {
    const [start, end] = [Math.max(part.start, view[0]), Math.min(part.end, view[1])];
    if ((end - start) * pixelsPerHour < ruler.measureText(part.name).width) return [];
    const below = data.gantt.layout.xaxis.side === "top";
    const place = { yref: "paper", y: below ? 0 : 1, yanchor: below ? "top" : "bottom" };
    return [{ text: `<b>${part.name}</b>`, x: (start + end) / 2, showarrow: false, ...place }];
  });
}

function isTicked(arrows) {
  return document.getElementsByName(arrows.name)[0].checked;
}

function viewRemark(crowded) {
  const hours = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: 1 });
  const span = view[1] - view[0];
  const part = span < data.length ? `Showing ${hours(span)} of ${hours(data.length)} h. ` : "";
  return part + (crowded ? "Zoom in for sizes and arrows." : "");
}

function drawGantt() {
  const layout = onTimeAxis(gantt, data.gantt.layout);
  const pixelsPerHour = (layout.width - layout.margin.l - layout.margin.r) / (view[1] - view[0]);
  const groups = data.gantt.bars;
  const shown = groups.map(({ items }) => items.filter(([start, end]) => end > view[0] && start < view[1]));
  const crowded = shown.flat().length > MAX_DETAILED_BARS;
  const traces = groups.map((group, n) => (crowded ? bandTrace : barTrace)(group, shown[n], pixelsPerHour));
  if (!crowded) traces.push(...data.gantt.arrows.filter(isTicked).map(arrowTrace));
  document.getElementById("in-view").textContent = viewRemark(crowded);
  layout.annotations = partTitles(pixelsPerHour);
  return Plotly.react(gantt, traces, layout, CONFIG);
}

// The points in view and, for a line, one beyond each edge.
function clipped(trace) {
  const more = trace.mode === "lines" ? 1 : 0;
  const first = Math.max(0, trace.x.findLastIndex((time) => time < view[0]) + 1 - more);
  const beyond = trace.x.findIndex((time) => time > view[1]);
  const last = beyond < 0 ? undefined : beyond + more;
  return { ...trace, x: trace.x.slice(first, last), y: trace.y.slice(first, last) };
}

function fittedAxis(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const margin = 0.06 * (high - low) || 1;
  const digits = high >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  const ticktext = [low, high].map((value) => value.toLocaleString("en-GB", digits));
  return { range: [low - margin, high + margin], tickvals: [low, high], ticktext };
}

function drawStrips(chart, figure) {
  const traces = figure.data.map(clipped);
  const layout = onTimeAxis(chart, figure.layout);
  for (const [axis, always] of Object.entries(figure.alwaysShown)) {
    const values = traces.filter((trace) => trace.yaxis === axis).flatMap((trace) => trace.y);
    Object.assign(layout[axis.replace("y", "yaxis")], fittedAxis(values.concat(always)));
  }
  return Plotly.react(chart, traces, layout, CONFIG);
}

function draw() {
  const drawn = strips.map((chart, n) => drawStrips(chart, data.strips[n]));
  for (const chart of others) {
    const figure = data[chart.id];
    const layout = sized(chart, figure.layout);
    if (chart.id === "curves") layout.width = chart.clientWidth;
    drawn.push(Plotly.react(chart, figure.data, layout, { ...CONFIG, doubleClick: "autosize" }));
  }
  return Promise.all([drawGantt(), ...drawn]);
}

// Moving about

function show(start, end) {
  const span = Math.min(Math.max(end - start, 0.05), data.length);
  const left = Math.min(Math.max(start, 0), data.length - span);
  view = [left, left + span];
  return draw();
}

function move(shift, scale) {
  const span = view[1] - view[0];
  const middle = view[0] + span * (0.5 + shift);
  return show(middle - (span * scale) / 2, middle + (span * scale) / 2);
}

function addButton(label, title, action) {
  const button = Object.assign(document.createElement("button"), { textContent: label, title });
  button.addEventListener("click", action);
  document.getElementById("views").append(button);
}

function addButtons() {
  if (data.parts.length) {
    const [startUp, repeats, shutDown] = data.parts;
    const cycle = data.cycleLength;
    addButton("Start-up", "The start-up and the first cycle", () => show(0, startUp.end + cycle));
    addButton("Cycle", "The first cycle", () => show(repeats.start, repeats.start + cycle));
    addButton("Shut-down", "The last cycle and the shut-down", () => show(shutDown.start - cycle, data.length));
  }
  addButton("Whole", "The whole schedule", () => show(0, data.length));
  addButton("←", "Earlier", () => move(-0.5, 1));
  addButton("→", "Later", () => move(0.5, 1));
  addButton("+", "Zoom in", () => move(0, 0.5));
  addButton("−", "Zoom out", () => move(0, 2));
  addButton("SVG", "Save this view of the Gantt chart", () =>
    Plotly.downloadImage(gantt, { format: "svg", filename: "gantt", width: null, height: null }));
}

function followZoom(chart) {
  chart.on("plotly_relayout", () => show(...chart.layout.xaxis.range));
  // Plotly's own double-click event is lost when the first click takes long to handle.
  chart.addEventListener("click", (event) => event.detail === 2 && show(0, data.length));
}

function setPrinting(value) {
  printing = value;
  draw();
}

addButtons();
addEventListener("change", drawGantt);
addEventListener("resize", draw);
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
draw().then(() => {
  [gantt, ...strips].forEach(followZoom);
  document.body.dataset.drawn = "true";
});
