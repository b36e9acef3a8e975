// Which choices exclude something, which to take back, and by how much a budget falls short.

import { Stopped, ifQuick } from "./effort.js";
import { cheapest } from "./lowest.js";
import { compare, exactText, minus } from "./ratios.js";
import { Scope } from "./scope.js";
import { NOTHING } from "./slots.js";

/**
 * @typedef {import("./choices.js").Choice} Choice
 * @typedef {import("./choices.js").Condition} Condition
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {(places: number[]) => boolean} Test Whether the choices at some places allow what is wanted.
 */

/**
 * Shrinks choices that exclude what is wanted to a minimal set, in ever smaller steps.
 * @type {(places: number[], allow: Test) => number[]}
 */
function conflictAmong(places, allow) {
  let kept = places;
  for (let step = places.length; step; step >>= 1) {
    for (let end = kept.length; end > 0; end -= step) {
      const rest = [...kept.slice(0, Math.max(0, end - step)), ...kept.slice(end)];
      if (!allow(rest)) kept = rest;
    }
  }
  return kept;
}

/**
 * Yields the minimal sets of choices to take back, smallest first (Reiter, 1987). A set that is not
 * enough grows by each choice of a conflict that it leaves.
 * @param {number[]} all @param {number[]} firstConflict @param {Test} allow @param {Effort} effort
 */
function* waysToUndo(all, firstConflict, allow, effort) {
  const conflicts = [firstConflict];
  const ways = /** @type {number[][]} */ ([]);
  for (let sets = [/** @type {number[]} */ ([])]; sets.length; ) {
    const larger = new Map();
    for (const set of sets) {
      effort.spend(20 * (set.length + 1) * (ways.length + conflicts.length + all.length));
      if (ways.some(way => way.every(place => set.includes(place)))) continue;
      const rest = all.filter(place => !set.includes(place));
      let conflict = conflicts.find(own => own.every(place => !set.includes(place)));
      if (!conflict && allow(rest)) {
        ways.push(set);
        yield set;
        continue;
      }
      if (!conflict) conflicts.push((conflict = conflictAmong(rest, allow)));
      for (const place of conflict) {
        const grown = [...set, place].sort((a, b) => a - b);
        effort.spend(200);
        larger.set(String(grown), grown);
      }
    }
    sets = [...larger.values()].sort(
      (a, b) =>
        a.map((/** @type {number} */ place, /** @type {number} */ at) => place - b[at]).find(Boolean) ?? 0,
    );
  }
}

/**
 * Says how far the lowest total of each quantity lies above its budget. That total is the lowest
 * within the other budgets, or if those leave no model either, the lowest without any.
 * @param {Condition} wanted @param {Choice[]} choices @param {Effort} effort
 */
function overBy(wanted, choices, effort) {
  const budgets = choices.flatMap(choice => choice.budget ?? []);
  const found = [];
  for (const quantity of new Set(budgets.map(budget => budget.quantity))) {
    /** @param {(choice: Choice) => boolean} keeps */
    const best = keeps =>
      cheapest(new Scope([wanted, ...choices.filter(keeps)], effort).parts, quantity.sum, effort);
    const model = best(choice => choice.budget?.quantity !== quantity) ?? best(choice => !choice.budget);
    if (!model) return {};
    const own = budgets.filter(budget => budget.quantity === quantity);
    const [{ bound, isStrict }] = own.sort(
      (a, b) => compare(a.bound, b.bound) || Number(b.isStrict) - Number(a.isStrict),
    );
    const excess = minus(quantity.amount(quantity.sum.totalIn(model)), bound);
    if (excess[0] > 0n || (isStrict && excess[0] === 0n)) found.push([quantity.name, exactText(excess)]);
  }
  return Object.fromEntries(found);
}

/** @param {Condition} wanted @param {Choice[]} given @param {number} most @param {Effort} effort */
export function whyNot(wanted, given, most, effort) {
  const byText = new Map(given.map(choice => [choice.text(), choice]));
  const texts = [...byText.keys()];
  const choices = [...byText.values()];
  const all = [...texts.keys()];
  /** @type {Test} */
  const allow = places =>
    cheapest(new Scope([wanted, ...places.map(at => choices[at])], effort).parts, NOTHING, effort) !== null;
  if (allow(all)) return { possible: true };
  const conflict = conflictAmong(all, allow);
  const undo = [];
  let isComplete = true;
  try {
    for (const way of waysToUndo(all, conflict, allow, effort)) {
      if (!(isComplete = undo.length < most)) break;
      undo.push(way.map(at => texts[at]));
    }
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    isComplete = false;
  }
  return {
    possible: false,
    choices: conflict.map(at => texts[at]),
    because: null,
    undo,
    undo_complete: isComplete,
    over_by: conflict.length ? ifQuick(own => overBy(wanted, choices, own)) : {},
    rules: {},
  };
}
