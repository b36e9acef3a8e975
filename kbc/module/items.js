// The atoms, variables and quantities of the base, by name.

import { data } from "./data.js";
import { Domain, cutsOf } from "./domains.js";
import { exactText, floorOf, minus, plus, ratioOf, times, whole } from "./ratios.js";
import { NOTHING, firsts, sums } from "./slots.js";

/**
 * @typedef {import("./domains.js").Cuts} Cuts
 * @typedef {import("./ratios.js").Ratio} Ratio
 */

/** An atom, or a variable with a leaf for each value. */
export class Listed {
  /** @param {import("./data.js").ItemData} own */
  constructor({ name, slots, values, runs, domain, isWide = false }) {
    this.name = name;
    this.slots = slots;
    this.first = firsts[slots[0]];
    this.isAtom = !values;
    this.values = values ?? [false, true];
    this.runs = runs;
    this.domain = domain && new Domain(domain);
    this.isWide = isWide;
  }
}

/** A variable with many values, which has either cells or bits. */
export class Coded {
  /** @param {import("./data.js").ItemData} own @param {Domain} domain */
  constructor({ name, slots, cells = [], isBinary = false, isWide = false, isEndless = false }, domain) {
    this.name = name;
    this.slots = slots;
    this.first = firsts[slots[0]];
    this.domain = domain;
    this.cells = cells.map(cutsOf);
    this.isBinary = isBinary;
    this.isWide = isWide;
    this.isEndless = isEndless;
  }

  /**
   * Returns the number that the bits encode for a value: its steps above the first.
   * @param {Ratio} number
   */
  stepsTo(number) {
    return floorOf(minus(number, this.domain.all[0].at), this.domain.step);
  }

  /**
   * Returns the values from one number of steps to just below another.
   * @type {(start: bigint, end: bigint) => Cuts}
   */
  between(start, end) {
    const { all, step } = this.domain;
    return [start, end].map(steps => ({ at: plus(all[0].at, times(whole(steps), step)), isAbove: false }));
  }

  /**
   * Returns the cell of a model, or the one value that its bits make.
   * @param {ArrayLike<number>} model
   */
  valuesIn(model) {
    if (!this.isBinary) return this.cells[model[this.slots[0]] - this.first];
    const steps = this.slots.reduceRight((high, slot) => 2n * high + BigInt(model[slot] - firsts[slot]), 0n);
    return this.between(steps, steps + 1n);
  }
}

export class Quantity {
  /** @param {import("./data.js").QuantityData} own */
  constructor({ name, constant, unit, sum, lines }) {
    this.name = name;
    this.constant = ratioOf(constant);
    this.unit = ratioOf(unit);
    this.sum = sums[sum] ?? NOTHING;
    this.lines = lines;
  }

  /** @param {number} total That of its `sum`. */
  amount(total) {
    return plus(this.constant, times(this.unit, whole(total)));
  }

  /** @param {number} total That of its `sum`. */
  text(total) {
    return exactText(this.amount(total));
  }
}

/** The objective by which all models are equally good. */
export const ZERO = new Quantity({ name: "0", constant: "0", unit: "1", sum: -1, lines: [] });

export const items = data.items.map(own =>
  own.domain && !own.values ? new Coded(own, new Domain(own.domain)) : new Listed(own),
);
export const codedItems = items.flatMap(item => (item instanceof Coded ? [item] : []));
export const itemNamed = new Map(items.map(item => [item.name, item]));
export const quantityNamed = new Map(data.quantities.map(own => [own.name, new Quantity(own)]));
