// Finds the lowest totals in some parts (see slots.js): by sweeps if possible, or else by search.

import { circuit } from "./circuit.js";
import { Search } from "./search.js";
import { LEAVES, NOTHING, narrowed, rivalsOf } from "./slots.js";

/**
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./slots.js").Model} Model
 * @typedef {import("./slots.js").Part} Part
 * @typedef {import("./slots.js").Sum} Sum
 */

/**
 * Returns the one sum, with its limit, that it is enough to sweep; or null if a search is needed.
 * A limit on the objective itself needs none: if any model is within it, the cheapest is.
 * @param {Part} part @param {Sum} objective
 */
function sweptFor({ limits }, objective) {
  if (!limits.length) return { sum: objective, most: objective.span };
  return limits.length === 1 && (objective === NOTHING || objective === limits[0].sum) ? limits[0] : null;
}

/**
 * Returns a model with the lowest total, or null.
 * @type {(parts: Part[], objective: Sum, effort: Effort) => Model | null}
 */
export function cheapest(parts, objective, effort) {
  let best = null;
  let below = Infinity;
  for (const part of parts) {
    const swept = sweptFor(part, objective);
    const least = swept && circuit.up(part.barred, swept.sum.amounts, effort);
    if (least && least[circuit.root] > swept.most) continue;
    const model = least ? circuit.cheapestWay(least) : new Search(part, objective, below, effort).run();
    if (model && objective === NOTHING) return model;
    if (model && objective.totalIn(model) < below) [best, below] = [model, objective.totalIn(model)];
  }
  return best;
}

/**
 * Returns the lowest total with `each` leaf, or Infinity if no model has it; and the `lowest` of all.
 * @param {Part[]} parts @param {Sum} objective @param {Effort} effort
 */
export function lowestByLeaf(parts, objective, effort) {
  const found = { each: new Float64Array(LEAVES).fill(Infinity), lowest: Infinity };
  const { each } = found;
  for (const part of parts) {
    const swept = sweptFor(part, objective);
    if (!swept) {
      searchEach(part, objective, found, effort);
      continue;
    }
    const { sum, most } = swept;
    const through = circuit.down(circuit.up(part.barred, sum.amounts, effort), effort);
    const factor = sum === objective ? 1 : 0;
    if (through[circuit.root] <= most) found.lowest = Math.min(found.lowest, factor * through[circuit.root]);
    for (let leaf = 0; leaf < LEAVES; leaf++)
      if (through[leaf] <= most) each[leaf] = Math.min(each[leaf], factor * through[leaf]);
  }
  return found;
}

/**
 * Lowers the totals in `found` by searching a part. Each model gives a total for all of its leaves,
 * so many leaves need no search of their own.
 * @param {Part} whole @param {Sum} objective
 * @param {{ each: Float64Array, lowest: number }} found @param {Effort} effort
 */
function searchEach(whole, objective, found, effort) {
  const part = narrowed(whole, []);
  const { each } = found;
  /** @type {(sum: Sum) => Float64Array} */
  const leastWith = sum => circuit.down(circuit.up(part.barred, sum.amounts, effort), effort);
  /** @type {(model: Model) => number} */
  const note = model => {
    const total = objective.totalIn(model);
    for (const leaf of model) each[leaf] = Math.min(each[leaf], total);
    return total;
  };
  for (const { sum, most } of part.limits) {
    const least = leastWith(sum);
    for (let leaf = 0; leaf < LEAVES; leaf++) if (least[leaf] > most) part.barred[leaf] = 1;
  }
  const first = cheapest([part], objective, effort);
  if (!first) return;
  const lowest = note(first);
  const floors = leastWith(objective);
  found.lowest = Math.min(found.lowest, lowest);
  for (let leaf = 0; leaf < LEAVES; leaf++) {
    if (each[leaf] <= Math.max(lowest, floors[leaf])) continue;
    const search = new Search(narrowed(part, rivalsOf(leaf)), objective, each[leaf], effort);
    search.floor = Math.max(search.floor, lowest);
    const model = search.run();
    if (model) note(model);
    else if (each[leaf] === Infinity) part.barred[leaf] = 1;
  }
}
