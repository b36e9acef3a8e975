// Slots and their leaves, and sums over the leaves. data.js says what those are.

import { data } from "./data.js";

/** The first leaf of each slot, and then the number of all leaves. */
export const firsts = [0];
for (const size of data.sizes) firsts.push(firsts[firsts.length - 1] + size);

export const LEAVES = firsts[data.sizes.length];
export const slotOf = Int32Array.from(data.sizes.flatMap((size, slot) => Array(size).fill(slot)));

/** @type {(slot: number) => number[]} */
export const leavesOf = slot => Array.from({ length: data.sizes[slot] }, (_, place) => firsts[slot] + place);

/**
 * Lists the leaves that choosing one rules out.
 * @type {(leaf: number) => number[]}
 */
export const rivalsOf = leaf => leavesOf(slotOf[leaf]).filter(other => other !== leaf);

/** @typedef {Int32Array} Model The leaf of each slot. */

/** A whole amount for each leaf. The export has checked that doubles hold every total exactly. */
export class Sum {
  /** @param {Float64Array} amounts @param {Sum} [negated] */
  constructor(amounts, negated) {
    this.amounts = amounts;
    /** No total is further from 0, or from another total. */
    this.span = amounts.reduce((span, amount) => span + Math.abs(amount), 0);
    /** @type {Sum} */
    this.negated =
      negated ??
      new Sum(
        amounts.map(amount => 0 - amount),
        this,
      );
  }

  /** @param {number[]} terms A leaf and its amount, in turn. */
  static of(terms) {
    const amounts = new Float64Array(LEAVES);
    for (let at = 0; at < terms.length; at += 2) amounts[terms[at]] += terms[at + 1];
    return new Sum(amounts);
  }

  /** @param {Model} model */
  totalIn(model) {
    return model.reduce((total, leaf) => total + this.amounts[leaf], 0);
  }
}

export const NOTHING = Sum.of([]);
export const sums = data.sums.map(Sum.of);

/**
 * @typedef {{ sum: Sum, most: number }} Limit
 * @typedef {object} Part The models that use no barred leaf, and are within some limits.
 * @property {Uint8Array} barred 1 for each barred leaf.
 * @property {Limit[]} limits No two are on the same sum.
 */

/**
 * Returns the models of a part that meet more conditions.
 * @type {(part: Part, leaves: number[], limits?: Limit[]) => Part}
 */
export function narrowed(part, leaves, limits = []) {
  const barred = part.barred.slice();
  for (const leaf of leaves) barred[leaf] = 1;
  const sorted = [...part.limits, ...limits].sort((a, b) => a.most - b.most);
  return {
    barred,
    limits: sorted.filter((limit, place) => sorted.findIndex(({ sum }) => sum === limit.sum) === place),
  };
}
