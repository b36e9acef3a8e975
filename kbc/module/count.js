// Counting. Under limits, each node keeps a *series*: how many of its ways have each total.

import { Circuit, FALSE, FIRST_GATE, circuit } from "./circuit.js";
import { data } from "./data.js";
import { Stopped } from "./effort.js";
import { codedItems } from "./items.js";
import { cheapest } from "./lowest.js";
import { LEAVES, NOTHING, leavesOf, narrowed, rivalsOf } from "./slots.js";

/**
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./slots.js").Limit} Limit
 * @typedef {import("./slots.js").Part} Part
 *
 * @typedef {object} Row A limit, with the results of both sweeps for its sum.
 * @property {number} most
 * @property {Float64Array} least
 * @property {Float64Array} through
 * @property {number} stride What a unit of its sum adds to a key.
 * @property {number} radix
 *
 * @typedef {{ keys: number[], counts: any[] }} Series
 *   A key has a digit for each row: how far the total lies above the node's least. Keys rise.
 *   The counts are all numbers or all BigInts.
 */

/** Up to so many keys, counts are added up in a plain array. */
const MOST_DENSE = 1 << 21;

const projected = data.projected && new Circuit(data.projected);
const withoutAbnormal = data.withoutAbnormal && new Circuit(data.withoutAbnormal);

/** @type {(own: Circuit, weights: bigint[], effort: Effort) => bigint} */
function countWays({ size, isAnd, left, right, root }, weights, effort) {
  const counts = [...weights, 1n, 0n];
  effort.spend(10 * size);
  for (let node = FIRST_GATE; node < size; node++)
    counts.push(isAnd[node] ? counts[left[node]] * counts[right[node]] : counts[left[node]] + counts[right[node]]);
  return counts[root];
}

/**
 * Counts the ways within the limits of some rows. The weights are all numbers or all BigInts.
 * @param {Circuit} own @param {Row[]} rows @param {any[]} weights @param {Effort} effort
 */
function countBySeries({ size, isAnd, left, right, root }, rows, weights, effort) {
  const [zero, one] = typeof weights[0] === "bigint" ? [0n, 1n] : [0, 1], last = rows[rows.length - 1];
  const isDense = last.stride * last.radix <= MOST_DENSE, perPair = (zero === 0 ? 2 : 12) + (isDense ? 0 : 100) + 8 * (rows.length - 1);
  /** @type {any[]} */
  const added = isDense ? Array(last.stride * last.radix).fill(zero) : [];
  /** @type {Series[]} */
  const series = [...weights, one, zero].map(count => (count ? { keys: [0], counts: [count] } : { keys: [], counts: [] }));
  for (let node = FIRST_GATE; node < size; node++) {
    // This is how far each total may rise here, if the rest of the model is at its cheapest.
    const slack = rows.map(row => row.most - row.through[node]), highest = (slack[rows.length - 1] + 1) * last.stride;
    /** @type {number[]} */
    const keys = [];
    /** @type {(from: Series, shift: number, factor: any) => void} */
    const add = (from, shift, factor) => {
      let at = 0;
      for (; at < from.keys.length && from.keys[at] + shift < highest; at++) {
        const key = from.keys[at] + shift;
        if (rows.length > 1 && rows.some((row, place) => Math.floor(key / row.stride) % row.radix > slack[place])) continue;
        const before = added[key];
        if (!before) keys.push(key);
        added[key] = (before ?? zero) + from.counts[at] * factor;
      }
      effort.spend(perPair * (at + 4));
    };
    if (slack.some(room => room < 0)) {
      series.push(series[FALSE]);
      continue;
    }
    if (isAnd[node]) {
      const [short, long] = [series[left[node]], series[right[node]]].sort((a, b) => a.keys.length - b.keys.length);
      if (short.keys.length === 1 && short.keys[0] === 0 && short.counts[0] === one && rows.length === 1 && node !== root) {
        series.push(long);
        continue;
      }
      short.keys.forEach((key, at) => add(long, key, short.counts[at]));
    } else {
      for (const input of [left[node], right[node]]) {
        const rises = rows.map(row => row.least[input] - row.least[node]);
        if (rises.every((rise, place) => rise <= slack[place]))
          add(series[input], rises.reduce((key, rise, place) => key + rise * rows[place].stride, 0), one);
      }
    }
    effort.spend(20 * keys.length + 100);
    const sorted = Array.from(Float64Array.from(keys).sort());
    series.push({ keys: sorted, counts: sorted.map(key => added[key]) });
    for (const key of sorted) added[key] = zero;
  }
  return series[root].counts.reduce((total, count) => total + count, zero);
}

/** @type {(own: Circuit, part: Part, sizes: bigint[], effort: Effort) => bigint} */
function countPart(own, { barred, limits }, sizes, effort) {
  const weights = sizes.map((size, leaf) => (barred[leaf] ? 0n : size)), rows = [], binding = [];
  let stride = 1;
  for (const limit of limits) {
    const { sum, most } = limit, least = own.up(barred, sum.amounts, effort), slack = most - least[own.root];
    if (slack < 0) return 0n;
    const excess = -own.up(barred, sum.negated.amounts, effort)[own.root] - most;
    if (excess <= 0) continue;
    binding.push({ limit, isLoose: excess < slack });
    // Two digits are added before they are checked, so all but the last need twice the room.
    const radix = 2 * slack + 1;
    rows.push({ most, least, through: own.down(least, effort), stride, radix });
    stride *= radix;
  }
  if (!rows.length) return countWays(own, weights, effort);
  // A limit that few models break has the shorter series from the other side. So has a range, since
  // both of its ends are then limits on the same sum.
  const kept = binding.map(each => each.limit);
  const turned = kept.find(a => kept.some(b => b.sum === a.sum.negated)) ?? (kept.length === 1 && binding[0].isLoose && kept[0]);
  if (turned) {
    const rest = { barred, limits: kept.filter(limit => limit !== turned) };
    const breaking = narrowed(rest, [], [{ sum: turned.sum.negated, most: -turned.most - 1 }]);
    return countPart(own, rest, sizes, effort) - countPart(own, breaking, sizes, effort);
  }
  if (stride > Number.MAX_SAFE_INTEGER) throw new Stopped();
  // No count that bears on the result is above it, so a result that a double holds exactly is exact.
  const near = countBySeries(own, rows, weights.map(Number), effort);
  return Number.isSafeInteger(near) ? BigInt(near) : countBySeries(own, rows, weights, effort);
}

/** @param {import("./scope.js").Scope} scope @param {boolean} isWithoutAbnormal @param {Effort} effort */
export function count(scope, isWithoutAbnormal, effort) {
  const own = (isWithoutAbnormal && withoutAbnormal) || projected || circuit, sizes = Array(LEAVES).fill(1n);
  const lacking = own.lacking.flatMap(leavesOf);
  if (scope.parts.some(({ barred, limits }) => lacking.some(leaf => barred[leaf] || limits.some(({ sum }) => sum.amounts[leaf]))))
    throw new Error("this count leaves some names out, and cannot be taken under a choice or a limit that depends on those");
  for (const item of codedItems.filter(({ slots }) => !own.lacking.includes(slots[0]))) {
    for (const [place, cell] of item.cells.entries()) {
      const leaf = item.first + place, size = item.domain.sizeOf(scope.allowed(item, cell));
      if (size === null && cheapest(scope.parts.map(part => narrowed(part, rivalsOf(leaf))), NOTHING, effort))
        throw new Error(`there are infinitely many models, since ${item.name} has no end of values`);
      sizes[leaf] = size ?? 0n;
    }
  }
  return String(scope.parts.reduce((total, part) => total + countPart(own, part, sizes, effort), 0n));
}
