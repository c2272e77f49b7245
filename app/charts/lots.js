// Which batches make a lot. Batches and orders go by their places in the data.
"use strict";

class Lots {
  constructor(data) {
    this.data = data;
    this.takers = new Map();
    this.givers = new Map();
    for (const [giver, taker] of data.feeds) {
      addTo(this.takers, giver, taker);
      addTo(this.givers, taker, giver);
    }
  }

  // A choice is { order } or { batch }. Its lot has the batches and orders to light up.
  of({ order, batch }) {
    const { orders, ids } = this.data;
    if (order !== undefined) {
      const { batches, caption } = orders[order];
      return { order, batches: new Set(batches), orders: new Set([order]), caption };
    }
    const batches = new Set([...this.reached(batch, this.givers), ...this.reached(batch, this.takers)]);
    const served = orders.flatMap((each, place) => (each.batches.includes(batch) ? [place] : []));
    return { batch, batches, orders: new Set(served), caption: `The lot of batch ${ids[batch]}` };
  }

  // A recycle is followed once round, or every lot would hold all batches.
  reached(first, next) {
    const found = new Set();
    const paths = [[first, []]];
    for (const [batch, tasks] of paths) {
      const task = this.data.tasks[batch];
      if (found.has(batch) || tasks.includes(task)) continue;
      found.add(batch);
      for (const other of next.get(batch) ?? []) paths.push([other, [...tasks, task]]);
    }
    return found;
  }
}

function addTo(lists, key, item) {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key).push(item);
}
