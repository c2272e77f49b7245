// Starts the report that is a file of its own.
"use strict";

const report = new Report(document.body, JSON.parse(document.getElementById("data").textContent));
const { charts } = report;

function show(start, end) {
  return charts.show(start, end);
}

report.start().then(() => (document.body.dataset.drawn = "true"));
