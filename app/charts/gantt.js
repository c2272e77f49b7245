// The Gantt chart's bars and arrows, as Plotly traces.
// A bar is [start, end, row, label, hover, batch]; an arrow is [time, tail, head, hover].
// A scene is { data, view, pixelsPerHour, colouring, lot }, where the lot is what is lit, if any.
"use strict";

const MAX_DETAILED_BARS = 1500; // more than this are drawn as plain bands, which is fast
const FONT_SIZE = 11;
const STEP_FONT_SIZE = 9;
const NARROW_PIXELS = 5; // an outline would hide the colour of a narrower bar
const DIMMED = 0.16; // the opacity of what is not lit
const DASHES = { dash: "5px,3px", dot: "2px,2px" };

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT_SIZE}px system-ui, Arial, sans-serif`;

// Plotly reads tags and entities in its labels.
function plainText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function inView(bars, view) {
  return bars.filter(([start, end]) => end > view[0] && start < view[1]);
}

// The items that are not lit and those that are, each with its opacity. Either may be left out.
function byLight(items, lot, isLit) {
  const parts = lot ? [[items.filter((item) => !isLit(item)), DIMMED], [items.filter(isLit), 1]] : [[items, 1]];
  return parts.filter(([own]) => own.length);
}

// The batches come as one group without a colour, which the colouring splits.
function colouredGroups({ data, view, colouring }) {
  return data.gantt.bars.flatMap((group) => {
    const items = inView(group.items, view);
    if (group.colour) return [{ ...group, items }];
    const byFill = new Map();
    for (const bar of items) addTo(byFill, colouring.ofBatch[bar[5]], bar);
    return [...byFill].map(([fill, own]) => ({ ...group, ...colouring.fills[fill], items: own, by: colouring.name }));
  });
}

// The whole label where it fits, else the size alone, else the bare number. An order goes first.
function fittingLabel(label, group, room) {
  const lines = label.split("<br>");
  const order = plainText(group.name);
  const choices = group.by === "Order"
    ? [[order, lines.at(-1)], [order]]
    : [lines, lines.slice(-1), [lines.at(-1).replace(/ \S+$/, "")]];
  const fits = (choice) => choice.every((line) => ruler.measureText(line).width <= room);
  return (choices.find(fits) ?? []).join("<br>");
}

function barTrace(group, bars, { data, view, pixelsPerHour }, emphasised) {
  const starts = bars.map((bar) => Math.max(bar[0], view[0]));
  const hours = bars.map((bar, n) => Math.min(bar[1], view[1]) - starts[n]);
  const narrow = hours.map((each) => group.by && each * pixelsPerHour < NARROW_PIXELS);
  const size = group.drop ? STEP_FONT_SIZE : FONT_SIZE;
  const product = group.by === "Product" ? `<br><i>${plainText(group.name)}</i>` : "";
  return {
    type: "bar",
    orientation: "h",
    base: starts,
    x: hours,
    y: bars.map((bar) => bar[2] + group.drop),
    width: group.height,
    text: bars.map((bar, n) => fittingLabel(bar[3], group, ((hours[n] * pixelsPerHour - 4) * FONT_SIZE) / size)),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    constraintext: "none",
    textfont: { size, color: data.gantt.layout.font.color },
    hovertext: bars.map((bar) => bar[4] + product),
    hoverinfo: "text",
    marker: {
      color: group.colour,
      line: {
        color: narrow.map((each) => (each ? group.colour : group.edge)),
        width: emphasised && group.by ? 1.6 : 0.7,
      },
      pattern: { shape: group.hatch, bgcolor: group.colour, fgcolor: group.edge, size: 5, solidity: 0.2 },
    },
  };
}

function bandTrace(group, bars, { data }) {
  return {
    mode: "lines",
    x: bars.flatMap(([start, end]) => [start, end, null]),
    y: bars.flatMap(([, , row]) => [row + group.drop, row + group.drop, null]),
    line: { color: group.colour, width: group.height * data.gantt.rowPixels, simplify: false },
    hoverinfo: "skip",
  };
}

// The traces of all bars in view, and whether they are too many for details.
function barTraces(scene) {
  const groups = colouredGroups(scene);
  const crowded = groups.reduce((sum, { items }) => sum + items.length, 0) > MAX_DETAILED_BARS;
  const { lot } = scene;
  const traces = groups.flatMap((group) => {
    const recedes = group.colour === group.edge && !group.drop; // closed periods are faint already
    return byLight(group.items, recedes ? null : lot, (bar) => lot.batches.has(bar[5])).map(([bars, opacity]) => ({
      ...(crowded ? bandTrace : barTrace)(group, bars, scene, lot && opacity === 1),
      name: plainText(group.name),
      opacity,
    }));
  });
  return { traces, crowded };
}

function arrowTrace(group, { view, lot }) {
  const arrows = group.items.filter(([time]) => time >= view[0] && time <= view[1]);
  return {
    mode: "lines+markers",
    opacity: lot ? DIMMED : 1,
    x: arrows.flatMap(([time]) => [time, time, null]),
    y: arrows.flatMap(([, tail, head]) => [tail, head, null]),
    hovertext: arrows.flatMap(([, , , hover]) => [hover, hover, ""]),
    hoverinfo: "text",
    cliponaxis: false,
    line: { color: group.colour, width: 1.6, dash: DASHES[group.dash] },
    marker: {
      color: group.colour,
      opacity: 1,
      line: { width: 0 },
      size: arrows.flatMap(() => [5, 10, 0]),
      symbol: arrows.flatMap(([, tail, head]) => ["circle", head > tail ? "arrow-down" : "arrow-up", "circle"]),
    },
  };
}

function partTitles({ data, view, pixelsPerHour }) {
  return data.parts.flatMap((part) => {
    const [start, end] = [Math.max(part.start, view[0]), Math.min(part.end, view[1])];
    if ((end - start) * pixelsPerHour < ruler.measureText(part.name).width) return [];
    const below = data.gantt.layout.xaxis.side === "top";
    const place = { yref: "paper", y: below ? 0 : 1, yanchor: below ? "top" : "bottom" };
    return [{ text: `<b>${part.name}</b>`, x: (start + end) / 2, showarrow: false, ...place }];
  });
}
