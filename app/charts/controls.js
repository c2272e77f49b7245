// The buttons and the legend of the charts. Users' text goes in as text only.
"use strict";

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function colourChoice(charts) {
  const { colourings } = charts.data.lots;
  if (colourings.length < 2) return [];
  const options = colourings.map(({ name }) => element("option", { selected: name === charts.colouring.name }, name));
  const select = element("select", { onchange: () => charts.colourBy(colourings[select.selectedIndex]) }, ...options);
  return [element("label", {}, "Colour by ", select)];
}

function viewButtons(charts) {
  const { parts, cycleLength: cycle, length } = charts.data;
  const [startUp, repeats, shutDown] = parts;
  const ofCampaign = [
    ["Start-up", "The start-up and the first cycle", () => charts.show(0, startUp.end + cycle)],
    ["Cycle", "The first cycle", () => charts.show(repeats.start, repeats.start + cycle)],
    ["Shut-down", "The last cycle and the shut-down", () => charts.show(shutDown.start - cycle, length)],
  ];
  const image = { format: "svg", filename: "gantt", width: null, height: null };
  return [
    ...(parts.length ? ofCampaign : []),
    ["Whole", "The whole schedule", () => charts.show(...charts.extent)],
    ["←", "Earlier", () => charts.move(-0.5, 1)],
    ["→", "Later", () => charts.move(0.5, 1)],
    ["+", "Zoom in", () => charts.move(0, 0.5)],
    ["−", "Zoom out", () => charts.move(0, 2)],
    ["SVG", "Save this view of the Gantt chart", () => Plotly.downloadImage(charts.gantt, image)],
  ].map(([label, title, onclick]) => element("button", { title, onclick, ariaLabel: label.length > 1 ? null : title }, label));
}

function fillEntry({ name, colour, edge, hatch = "", drop }) {
  const swatch = element("i", { className: drop ? "thin" : "" });
  swatch.dataset.hatch = hatch;
  Object.assign(swatch.style, { backgroundColor: colour, color: edge });
  return element("li", {}, swatch, name);
}

function sample(className, colour, ...text) {
  const made = element("b", { className, ariaHidden: "true" }, ...text);
  made.style.color = colour;
  return made;
}

function switchEntry(charts, group, look) {
  const onchange = () => charts.setShown(group, box.checked);
  const box = element("input", { type: "checkbox", checked: !charts.hidden.has(group), onchange });
  return element("li", {}, element("label", {}, box, look, group.name));
}

// Two lists: the batches' colours, and all else.
function legend(charts) {
  const { colouring, data } = charts;
  const { bars, arrows, outlines, added } = data.gantt;
  const marked = new Set(data.lots.orders.filter(({ due }) => due !== null).map(({ state }) => state));
  const others = [
    ...bars.filter(({ colour }) => colour).map(fillEntry),
    ...ORDER_LOOKS.filter(({ state }) => marked.has(state))
      .map(({ name, sign, colour }) => element("li", {}, sample("sign", colour, sign), name)),
    ...arrows.map((group) => switchEntry(charts, group, sample(`line ${group.dash}`, group.colour))),
    ...outlines.map((group) => switchEntry(charts, group, sample(`outline ${group.dash}`, group.colour))),
    ...added.map((group) => switchEntry(charts, group, sample("sign", group.colour, "✚"))),
  ];
  const lists = [colouring.hasLegend ? colouring.fills.map(fillEntry) : [], others];
  return lists.filter((list) => list.length).map((list) => element("ul", {}, ...list));
}

// What is lit, or else how to light something up.
function lotRemark(charts) {
  const { lot, data } = charts;
  if (!lot) return [`Click ${data.lots.orders.length ? "an order or " : ""}a batch to light up its lot.`];
  const count = lot.batches.size;
  const batches = count ? `${count.toLocaleString("en-GB")} batch${count === 1 ? "" : "es"}` : "no batch";
  return [element("strong", {}, `${lot.caption}: ${batches}.`), " Escape clears it."];
}

function viewRemark({ view, data }, crowded) {
  const hours = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: 1 });
  const span = view[1] - view[0];
  const part = span < data.length ? `Showing ${hours(span)} of ${hours(data.length)} h. ` : "";
  return part + (crowded ? "Zoom in for sizes and arrows." : "");
}
