// A plan's times as a planner reads and types them: local dates, or hours where it has no calendar.

import { ask } from "./api.js";
import { figure, h, numberInput } from "./dom.js";

export class Clock {
  // `start` is time 0 in seconds since 1970, or null.
  constructor(jobId, { start, zone }) {
    Object.assign(this, { jobId, start, zone, isDated: start !== null });
    const time = { timeZone: zone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
    this.forWords = new Intl.DateTimeFormat("en-GB", { ...time, weekday: "short", day: "numeric", month: "short" });
    this.forFields = new Intl.DateTimeFormat("en-GB", { ...time, year: "numeric", month: "2-digit", day: "2-digit" });
  }

  parts(format, hours) {
    const date = new Date(Math.round(this.start / 60 + hours * 60) * 60_000);
    return Object.fromEntries(format.formatToParts(date).map(({ type, value }) => [type, value]));
  }

  words(hours) {
    if (!this.isDated) return `${figure(hours)} h`;
    const { weekday, day, month, hour, minute } = this.parts(this.forWords, hours);
    return `${weekday} ${day} ${month} ${hour}:${minute}`;
  }

  // What a field holds for a time.
  value(hours) {
    if (!this.isDated) return String(Number(hours.toFixed(3)));
    const { year, month, day, hour, minute } = this.parts(this.forFields, hours);
    return `${year}-${month}-${day}T${hour}:${minute}`;
  }

  input(properties = {}) {
    return this.isDated ? h("input", { type: "datetime-local", max: "9999-12-31T23:59", ...properties }) : numberInput({ min: "", ...properties });
  }

  label(text) {
    return this.isDated ? text : `${text} (h)`;
  }

  // The hours by each value of a field. The server reads dates, as it does those in files.
  async hours(values) {
    if (!this.isDated) return Object.fromEntries(values.map((value) => [value, Number(value)]));
    return (await ask("hours", { jobs: [this.jobId], times: [...new Set(values)] })).hours;
  }

  // The present moment, in hours.
  now() {
    return this.isDated ? (Date.now() / 1000 - this.start) / 3600 : 0;
  }

  // For a message in which all hours are points in time.
  inDates(message) {
    return this.isDated ? message.replace(/-?\d[\d,]*(\.\d+)? h\b/g, (text) => this.words(parseFloat(text.replaceAll(",", "")))) : message;
  }
}
