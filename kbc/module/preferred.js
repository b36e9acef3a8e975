// The preferred models: those that no other beats by a proper subset of their exceptions, at the
// highest priority at which the two differ. Only models that agree on the fixed slots compete.

import { data } from "./data.js";
import { cheapest } from "./lowest.js";
import { Sum, narrowed, rivalsOf, slotOf } from "./slots.js";

/**
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./slots.js").Model} Model
 * @typedef {import("./slots.js").Part} Part
 */

/** The number of exceptions at each priority, highest first. */
export const exceptionCounts = data.exceptions.map(level => Sum.of(level.flatMap(leaf => [leaf, 1])));
const allExceptions = Sum.of(data.exceptions.flat().flatMap(leaf => [leaf, 1]));

/** @type {(parts: Part[], leaves: number[]) => Part[]} */
const without = (parts, leaves) => parts.map(part => narrowed(part, leaves));
/** @type {(model: Model, leaf: number) => boolean} */
const has = (model, leaf) => model[slotOf[leaf]] === leaf;
/**
 * Lists the leaves that differ from a model in some slots.
 * @type {(model: Model, slots: number[]) => number[]}
 */
const unlike = (model, slots) => slots.flatMap(slot => rivalsOf(model[slot]));
const LEVELS = data.exceptions.map(level => level.map(leaf => slotOf[leaf]));

/**
 * Returns a preferred model that beats a model, or has the same exceptions.
 * @type {(parts: Part[], model: Model, effort: Effort) => Model}
 */
function improved(parts, model, effort) {
  let best = model;
  let isBetter = false;
  parts = without(parts, unlike(model, data.fixed));
  for (const [place, level] of data.exceptions.entries()) {
    // Once it is better at some priority, it may have any exceptions at the lower ones.
    const barred = isBetter ? [] : level.filter(leaf => !has(model, leaf));
    best = cheapest(without(parts, barred), exceptionCounts[place], effort) ?? best;
    isBetter ||= level.some(leaf => has(best, leaf) !== has(model, leaf));
    parts = without(parts, unlike(best, LEVELS[place]));
  }
  return best;
}

/**
 * Splits the models that `model` neither beats nor equals into sets, and yields what each bars.
 * @param {Model} model
 */
function* unbeatenBy(model) {
  const before = [];
  for (const slot of data.fixed) {
    yield [...before, model[slot]];
    before.push(...rivalsOf(model[slot]));
  }
  for (const level of data.exceptions) {
    for (const leaf of level.filter(each => has(model, each))) {
      yield [...before, leaf];
      before.push(...rivalsOf(leaf));
    }
    before.push(...level.filter(each => !has(model, each)));
  }
}

/**
 * Yields the preferred models of some parts, in groups that each have the same exceptions.
 * @param {Part[]} parts @param {Effort} effort
 */
export function* preferredGroups(parts, effort) {
  const pending = [parts];
  const seen = new Set();
  for (let share; (share = pending.pop()); ) {
    const some = cheapest(share, allExceptions, effort);
    if (!some) continue;
    const model = improved(parts, some, effort);
    const others = unlike(model, [...data.fixed, ...LEVELS.flat()]);
    if (!seen.has(String(others))) yield without(parts, others);
    seen.add(String(others));
    for (const leaves of unbeatenBy(model)) {
      effort.spend(share.length * (1000 + share[0].barred.length));
      // A share that bars both leaves of an atom is empty, which a sweep would take longer to see.
      const next = without(share, leaves).filter(({ barred }) =>
        leaves.every(leaf => rivalsOf(leaf).some(rival => !barred[rival])),
      );
      if (next.length) pending.push(next);
    }
  }
}
