// What each atom and variable can still be, the lowest total with each value, and what is recommended.

import { data } from "./data.js";
import { intersection, spansOf, union } from "./domains.js";
import { ifQuick } from "./effort.js";
import { Coded, items } from "./items.js";
import { cheapest, lowestByLeaf } from "./lowest.js";
import { preferredGroups } from "./preferred.js";
import { binaryValues } from "./runs.js";
import { partsWithin } from "./scope.js";
import { NOTHING, leavesOf } from "./slots.js";

/**
 * @typedef {import("./data.js").Value} Value
 * @typedef {import("./domains.js").Cuts} Cuts
 * @typedef {import("./domains.js").Range} Range
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./items.js").Listed} Listed
 * @typedef {import("./scope.js").Scope} Scope
 * @typedef {(total: number) => string} Writer
 */

/** What listing one value of a coded variable costs, in gates of a sweep. */
const PER_VALUE = 200;

/**
 * Sets a field of any name. An assignment to `__proto__` would not.
 * @type {(object: any, name: string, value: unknown) => void}
 */
function put(object, name, value) {
  if (name === "__proto__")
    Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
  else object[name] = value;
}

/** @type {(item: Coded, scope: Scope, each: Float64Array) => Cuts} */
const cellsLeft = (item, scope, each) =>
  scope.allowed(item, union(item.cells.filter((_, place) => each[item.first + place] < Infinity)));

/**
 * Returns the only value of an item, or undefined.
 * @type {(item: Listed | Coded, scope: Scope, each: Float64Array) => Value | undefined}
 */
function onlyValue(item, scope, each) {
  /** @type {number[]} */
  const leafOf = [];
  for (const slot of item.slots) {
    const left = leavesOf(slot).filter(leaf => each[leaf] < Infinity);
    if (left.length > 1) return undefined;
    leafOf[slot] = left[0];
  }
  if (!(item instanceof Coded)) return item.values[leafOf[item.slots[0]] - item.first];
  const values = scope.allowed(item, item.valuesIn(leafOf));
  return item.domain.sizeOf(values) === 1n ? item.domain.valueAt(values[0].at) : undefined;
}

/**
 * Finds the values that all the preferred models share, and that are not forced.
 * @type {(scope: Scope, each: Float64Array, effort: Effort) => object}
 */
function recommended(scope, each, effort) {
  const abnormal = new Set(data.abnormal);
  const open = items.filter(item => !abnormal.has(item.name) && onlyValue(item, scope, each) === undefined);
  /** @type {Map<Listed | Coded, Value | undefined> | null} */
  let agreed = null;
  for (const group of open.length ? preferredGroups(scope.parts, effort) : []) {
    const own = lowestByLeaf(group, NOTHING, effort).each;
    agreed ??= new Map(open.map(item => [item, onlyValue(item, scope, own)]));
    effort.spend(100 * agreed.size);
    for (const [item, value] of agreed)
      if (value === undefined || value !== onlyValue(item, scope, own)) agreed.delete(item);
    if (!agreed.size) break;
  }
  return Object.fromEntries([...(agreed ?? [])].map(([item, value]) => [item.name, value]));
}

/** @type {(item: Listed, runs: number[][], each: Float64Array, write: Writer | null) => Range[]} */
function listedRanges({ first, values }, runs, each, write) {
  const ranges = [];
  for (const run of runs) {
    for (let start = 0, end; start < run.length; start = end + 1) {
      let lowest = Infinity;
      for (end = start; end < run.length && each[first + run[end]] < Infinity; end++)
        lowest = Math.min(lowest, each[first + run[end]]);
      if (end === start) continue;
      const low = values[run[start]];
      const high = values[run[end - 1]];
      ranges.push(write ? { low, high, lowest: write(lowest) } : { low, high });
    }
  }
  return ranges;
}

/**
 * @param {Scope} scope @param {import("./items.js").Quantity | null} cost
 * @param {boolean} isBrief @param {Effort} effort
 */
export function options(scope, cost, isBrief, effort) {
  const sum = cost?.sum ?? NOTHING;
  const { each, lowest } = lowestByLeaf(scope.parts, sum, effort);
  const consistent = lowest < Infinity;
  const texts = new Map();
  /**
   * Most totals come up many times, and writing one takes longer than finding it.
   * @type {Writer | null}
   */
  const write = cost && (total => texts.get(total) ?? texts.set(total, cost.text(total)).get(total));
  const lists = {};
  const ranges = {};
  const totals = {};
  const others = /** @type {string[]} */ ([]);

  /** @param {Listed} item */
  function addListed(item) {
    const { name, first, values, runs } = item;
    if (runs) put(ranges, name, listedRanges(item, runs, each, write));
    if (isBrief && item.isWide) return;
    const list = [];
    const byValue = {};
    for (let place = 0; place < values.length; place++) {
      if (each[first + place] === Infinity) continue;
      list.push(values[place]);
      if (write) put(byValue, String(values[place]), write(each[first + place]));
    }
    put(lists, name, list);
    if (write) put(totals, name, byValue);
  }

  /** @param {Coded} item */
  function addCoded(item) {
    const { name, domain } = item;
    const left =
      item.isBinary && consistent ? binaryValues(item, scope.parts, effort) : cellsLeft(item, scope, each);
    /**
     * Returns the lowest total with one of some values, all of which are possible.
     * @param {Cuts} values
     */
    const lowestWith = values => {
      const model = item.isBinary && cheapest(partsWithin(scope.parts, item, values, effort), sum, effort);
      if (model) return sum.totalIn(model);
      effort.spend(100 * item.cells.length);
      const own = item.cells.map((cell, place) =>
        intersection(cell, values).length ? each[item.first + place] : Infinity,
      );
      return own.reduce((a, b) => Math.min(a, b));
    };
    if (domain.kind !== "text") {
      /** @type {(span: Cuts) => Range} */
      const rangeOf = span => ({
        ...domain.rangeOf(span),
        ...(write && { lowest: write(left.length === 2 ? lowest : lowestWith(span)) }),
      });
      put(ranges, name, spansOf(left).map(rangeOf));
    } else if (domain.sizeOf(left) === null) others.push(name);
    if (item.isEndless || (isBrief && item.isWide)) return;
    const list = [];
    const byValue = {};
    for (const number of domain.numbersIn(left)) {
      effort.spend(PER_VALUE);
      list.push(domain.valueAt(number));
      if (write)
        put(byValue, String(list[list.length - 1]), write(lowestWith(domain.satisfying("=", number))));
    }
    put(lists, name, list);
    if (write) put(totals, name, byValue);
  }

  for (const item of items) item instanceof Coded ? addCoded(item) : addListed(item);
  return {
    consistent,
    options: lists,
    ranges,
    recommended: consistent && data.exceptions.length ? ifQuick(own => recommended(scope, each, own)) : {},
    ...(others.length > 0 && { others }),
    ...(write && { lowest: consistent ? write(lowest) : null, cheapest: totals }),
  };
}
