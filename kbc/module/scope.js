// The models that some choices leave, as parts of the circuit that share no model.

import { data } from "./data.js";
import { intersection, spansOf } from "./domains.js";
import { LEAVES, firsts, narrowed, sums } from "./slots.js";

/**
 * @typedef {import("./choices.js").Condition} Condition
 * @typedef {import("./domains.js").Cuts} Cuts
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./items.js").Coded} Coded
 * @typedef {import("./slots.js").Part} Part
 */

/** What making a part costs, besides its leaves. */
const PER_PART = 2000;

/** The base's rules that limit a sum are not in the circuit. These are the ways to keep them. */
const CASES = data.cases.map(({ barred, limits }) => {
  const own = limits.map(([sum, sign, most]) => ({ sum: sign < 0 ? sums[sum].negated : sums[sum], most }));
  return narrowed({ barred: new Uint8Array(LEAVES), limits: [] }, barred, own);
});

/**
 * Lists the leaves that rule out all but a block of a binary variable's values.
 * @param {Coded} item @param {bigint} start @param {number} free How many low bits may be anything.
 */
export function outsideBlock(item, start, free) {
  return item.slots
    .slice(free)
    .map((slot, place) => firsts[slot] + 1 - Number((start >> BigInt(free + place)) & 1n));
}

/**
 * Splits some values of a binary variable into blocks.
 * @param {Coded} item @param {Cuts} values
 */
function* blocksOf(item, values) {
  const behindAll = item.stepsTo(item.domain.all[item.domain.all.length - 1].at);
  for (const span of spansOf(values)) {
    let [start, end] = span.map(cut => item.stepsTo(cut.at));
    // No model has bits beyond the last value, and with those the blocks are fewer.
    if (end === behindAll) end = 1n << BigInt(item.slots.length);
    while (start < end) {
      let free = 0n;
      while (start % (2n << free) === 0n && start + (2n << free) <= end) free++;
      yield outsideBlock(item, start, Number(free));
      start += 1n << free;
    }
  }
}

/**
 * Returns the models of some parts with a variable among some values.
 * @type {(parts: Part[], item: Coded, values: Cuts, effort: Effort) => Part[]}
 */
export function partsWithin(parts, item, values, effort) {
  const emptyCells = () =>
    item.cells.flatMap((cell, place) => (intersection(cell, values).length ? [] : [item.first + place]));
  const ways = item.isBinary ? [...blocksOf(item, values)] : [emptyCells()];
  effort.spend(parts.length * ways.length * (LEAVES + PER_PART));
  return parts.flatMap(part => ways.map(leaves => narrowed(part, leaves)));
}

export class Scope {
  /** @param {Condition[]} conditions @param {Effort} effort */
  constructor(conditions, effort) {
    /**
     * What the conditions leave of each coded variable that they mention.
     * @type {Map<Coded, Cuts>}
     */
    this.left = new Map();
    for (const { within } of conditions)
      if (within)
        this.left.set(within.item, intersection(this.left.get(within.item) ?? within.values, within.values));
    const barred = conditions.flatMap(each => each.barred ?? []);
    const limits = conditions.flatMap(each => each.limits ?? []);
    effort.spend(CASES.length * (LEAVES + PER_PART + 20 * (barred.length + conditions.length)));
    this.parts = conditions.some(each => each.isFalse)
      ? []
      : CASES.map(part => narrowed(part, barred, limits));
    for (const [item, values] of this.left) this.parts = partsWithin(this.parts, item, values, effort);
  }

  /**
   * Returns those of some values that the conditions allow.
   * @param {Coded} item @param {Cuts} values
   */
  allowed(item, values) {
    const left = this.left.get(item);
    return left ? intersection(values, left) : values;
  }
}
