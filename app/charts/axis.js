// The time axis that the charts share. A view is [start, end], in hours.
"use strict";

const MAX_TICKS = 13;
const TICK_PIXELS = 66; // the room for a label such as "Wed 10 Mar"
const HOUR_STEPS = [0.05, 0.1, 0.25, 0.5, 1, 2, 3, 6, 12];
const DAY_STEPS = [1, 2, 7, 14, 28, 56, 91, 182, 364];

function hourTicks([start, end], most) {
  const steps = [...HOUR_STEPS, 24, 48, 168];
  const step = steps.find((hours) => (end - start) / hours <= most);
  return { tickmode: step ? "linear" : "auto", tick0: 0, dtick: step, tickformat: ",~f", ticksuffix: " h" };
}

// The axis is in elapsed hours, so that a batch keeps its width across a change of the clocks.
function dateTicks([start, end], calendar, most) {
  const { midnights, zone } = calendar;
  const fits = (hours) => (end - start) / hours <= most;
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
    new Date(Math.round(calendar.start + hours * 3600) * 1000)
      .toLocaleString("en-GB", { timeZone: zone, ...fields });
  const date = { weekday: fits(24 * 7) ? "short" : undefined, day: "numeric", month: "short" };
  const [upper, lower] = step ? [{ hour: "2-digit", minute: "2-digit" }, date] : [date, { year: "numeric" }];
  const ticktext = ticks.map((hours, n) => {
    const repeated = n > 0 && local(hours, lower) === local(ticks[n - 1], lower);
    return local(hours, upper) + (repeated ? "" : "<br>" + local(hours, lower));
  });
  return { tickmode: "array", tickvals: ticks, ticktext, hoverformat: ",.2f", ticksuffix: " h" };
}

function timeAxis(view, calendar, pixels) {
  const most = Math.min(MAX_TICKS, Math.max(2, pixels / TICK_PIXELS));
  return { ...(calendar ? dateTicks(view, calendar, most) : hourTicks(view, most)), range: [...view], tickangle: 0 };
}

// The points in view and, for a line, one beyond each edge.
function clipped(trace, view) {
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
