// Lists the models, best first, each with its totals.

import { data } from "./data.js";
import { difference } from "./domains.js";
import { Stopped } from "./effort.js";
import { Coded, codedItems, itemNamed, items, quantityNamed } from "./items.js";
import { cheapest } from "./lowest.js";
import { exceptionCounts } from "./preferred.js";
import { exactText, plus, ratioOf, times, whole } from "./ratios.js";
import { narrowed, rivalsOf, slotOf } from "./slots.js";

/**
 * @typedef {import("./data.js").Value} Value
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./items.js").Quantity} Quantity
 * @typedef {import("./ratios.js").Ratio} Ratio
 * @typedef {import("./scope.js").Scope} Scope
 * @typedef {import("./slots.js").Model} Model
 * @typedef {import("./slots.js").Part} Part
 * @typedef {import("./slots.js").Sum} Sum
 * @typedef {{ quantity: Quantity, maximizes: boolean }} Goal
 */

/** What one value of a model in the reply costs, in gates of a sweep. It keeps a reply small. */
const PER_VALUE = 200;
/** Likewise for each cut of the set from which a value is chosen. */
const PER_CUT = 2000;

/**
 * Returns the best model of some parts, where a later sum only breaks ties.
 * @type {(parts: Part[], sums: Sum[], effort: Effort) => Model | null}
 */
function best(parts, sums, effort) {
  let model = null;
  for (const sum of sums) {
    if (!(model = cheapest(parts, sum, effort))) break;
    const limit = { sum, most: sum.totalIn(model) };
    parts = parts.map(part => narrowed(part, [], [limit]));
  }
  return model;
}

/**
 * Yields the models, best first (Lawler, 1972). A share is a set of models. Once its best is yielded,
 * the others are split into new shares by the first slot in which they differ from that.
 * @param {Part[]} all @param {Sum[]} sums @param {Effort} effort
 */
function* ranked(all, sums, effort) {
  /**
   * The best share is the last.
   * @type {{ parts: Part[], model: Model, totals: number[] }[]}
   */
  const shares = [];
  /** @param {Part[]} parts */
  const add = parts => {
    const model = best(parts, sums, effort);
    if (model) shares.push({ parts, model, totals: sums.map(sum => sum.totalIn(model)) });
  };
  add(all);
  for (let share; (share = shares.pop()); ) {
    let { parts } = share;
    yield share.model;
    for (const slot of items.flatMap(item => item.slots)) {
      const leaf = share.model[slot];
      const rivals = rivalsOf(leaf);
      if (parts.every(({ barred }) => rivals.every(rival => barred[rival]))) continue;
      add(parts.map(part => narrowed(part, [leaf])));
      parts = parts.map(part => narrowed(part, rivals));
    }
    effort.spend(50 * shares.length);
    shares.sort((a, b) => b.totals.map((total, place) => total - a.totals[place]).find(Boolean) ?? 0);
  }
}

/**
 * Yields each way to give the coded variables values from their cells, the plainest first.
 * @param {Model} model @param {Scope} scope @param {Effort} effort
 */
function* numbersIn(model, scope, effort) {
  const cells = codedItems.map(item => scope.allowed(item, item.valuesIn(model)));
  const untried = [...cells];
  for (let last = 0; last >= 0; ) {
    // Each value that is taken out may split a range. A text is then found by trying each anew.
    for (const [place, { length }] of untried.entries())
      effort.spend(PER_CUT * length * (codedItems[place].domain.kind === "text" ? length : 1));
    const numbers = codedItems.map((item, place) => item.domain.plainest(untried[place]));
    yield new Map(codedItems.map((item, place) => [item, numbers[place]]));
    for (last = cells.length - 1; last >= 0; last--) {
      untried[last] = difference(untried[last], codedItems[last].domain.satisfying("=", numbers[last]));
      if (untried[last].length) break;
      untried[last] = cells[last];
    }
  }
}

/**
 * Lists what each choice, and each bundle, adds to a quantity.
 * @type {(quantity: Quantity, model: Model, named: Record<string, Value>) => object[]}
 */
function bill(quantity, model, named) {
  return quantity.lines.flatMap(({ of, terms }) => {
    let amount = whole(0);
    for (const [factor, leaf, variable] of terms) {
      if (leaf !== null && model[slotOf[leaf]] !== leaf) continue;
      const number =
        variable === null ? null : itemNamed.get(variable)?.domain?.numberOf(String(named[variable]));
      amount = plus(amount, times(ratioOf(factor), number ?? whole(1)));
    }
    return amount[0] ? [{ of: [...of], amount: exactText(amount) }] : [];
  });
}

/** @param {Model} model @param {Map<Coded, Ratio>} numbers @param {Goal[]} goals @param {boolean} isItemized */
function solution(model, numbers, goals, isItemized) {
  /** @type {(item: typeof items[0]) => Value} */
  const valueOf = item =>
    item instanceof Coded
      ? item.domain.valueAt(numbers.get(item) ?? whole(0))
      : item.values[model[item.slots[0]] - item.first];
  /** @type {(quantity: Quantity) => string} */
  const totalOf = quantity => quantity.text(quantity.sum.totalIn(model));
  /** @type {(find: (quantity: Quantity) => unknown) => object} */
  const byQuantity = find =>
    Object.fromEntries([...quantityNamed].map(([name, quantity]) => [name, find(quantity)]));
  const named = Object.fromEntries(items.map(item => [item.name, valueOf(item)]));
  const values = goals.map(goal => totalOf(goal.quantity));
  return {
    value: values[0],
    model: named,
    optimal: true,
    bound: values[0],
    values,
    quantities: byQuantity(totalOf),
    ...(isItemized && { items: byQuantity(quantity => bill(quantity, model, named)) }),
  };
}

/**
 * If it `isPreferred`, the fewest exceptions at each priority come before the goals.
 * @param {Scope} scope @param {Goal[]} goals
 * @param {{ most: number, isPreferred: boolean, isItemized: boolean }} how @param {Effort} effort
 */
export function optimize(scope, goals, { most, isPreferred, isItemized }, effort) {
  const own = goals.map(({ quantity, maximizes }) => (maximizes ? quantity.sum.negated : quantity.sum));
  const solutions = [];
  let stopped;
  try {
    listing: for (const model of ranked(
      scope.parts,
      [...(isPreferred ? exceptionCounts : []), ...own],
      effort,
    )) {
      for (const numbers of numbersIn(model, scope, effort)) {
        if (solutions.push(solution(model, numbers, goals, isItemized)) === most) break listing;
        effort.spend(PER_VALUE * (data.sizes.length + 10 * numbers.size + 10));
      }
    }
  } catch (error) {
    if (!(error instanceof Stopped && solutions.length)) throw error;
    stopped = error.stopped;
  }
  const first = solutions[0] ?? { value: null, model: null, optimal: false, bound: null };
  return { consistent: solutions.length > 0, ...first, solutions, ...(stopped && { stopped }) };
}
