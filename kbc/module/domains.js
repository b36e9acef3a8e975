// The values of a variable over numbers, dates or text, as in kbc/language/domains.py.
//
// Inside, every value is a number. A date is its ordinal. A text is its place among the names that
// the rules have, and any other text is a larger number that is made from its characters.

import {
  ceilingOf,
  compare,
  decimalOf,
  exactText,
  fixedText,
  floorOf,
  minus,
  plus,
  ratioOf,
  times,
  whole,
} from "./ratios.js";

/**
 * @typedef {import("./ratios.js").Ratio} Ratio
 * @typedef {import("./data.js").Value} Value
 * @typedef {{ at: Ratio, isAbove: boolean }} Cut A place just below a number, or just above it.
 * @typedef {Cut[]} Cuts A set of values, by where each of its ranges starts and ends.
 *
 * @typedef {object} Range
 * @property {Value | null} low
 * @property {Value | null} high
 * @property {true} [low_open]
 * @property {true} [high_open]
 * @property {string} [lowest]
 */

const DAY = 86_400_000;
const ORDINAL_OF_1970 = 719_163;
const ORDINAL_OF_2000 = 730_120;

/** @type {(texts: string[]) => Cuts} */
export const cutsOf = texts =>
  texts.map(text => ({ at: ratioOf(text.replace("+", "")), isAbove: text.endsWith("+") }));

const [BOTTOM, TOP] = cutsOf(["-1/0", "1/0"]);

/** @type {(a: Cut, b: Cut) => number} */
const order = (a, b) => compare(a.at, b.at) || Number(a.isAbove) - Number(b.isAbove);

/**
 * Splits a set into its ranges.
 * @type {(set: Cuts) => Cuts[]}
 */
export const spansOf = set => set.flatMap((cut, place) => (place % 2 ? [[set[place - 1], cut]] : []));

/** @type {(keeps: (inA: boolean, inB: boolean) => boolean) => (a: Cuts, b: Cuts) => Cuts} */
const combining = keeps => (a, b) => {
  const found = [];
  for (let i = 0, j = 0; i < a.length || j < b.length; ) {
    const side = i === a.length ? 1 : j === b.length ? -1 : order(a[i], b[j]);
    const cut = side <= 0 ? a[i] : b[j];
    if (side <= 0) i++;
    if (side >= 0) j++;
    if (keeps(i % 2 === 1, j % 2 === 1) !== (found.length % 2 === 1)) found.push(cut);
  }
  return found;
};
export const intersection = combining((inA, inB) => inA && inB);
export const difference = combining((inA, inB) => inA && !inB);

/**
 * Joins sets that come in order and share no value.
 * @param {Cuts[]} sets
 */
export function union(sets) {
  /** @type {Cuts} */
  const found = [];
  for (const cut of sets.flat()) {
    if (found.length && !order(cut, found[found.length - 1])) found.pop();
    else found.push(cut);
  }
  return found;
}

export class Domain {
  /** @param {import("./data.js").DomainData} own */
  constructor(own) {
    this.kind = own.kind;
    this.names = own.names;
    this.places = own.places;
    this.all = cutsOf(own.cuts);
    this.ends = [BOTTOM, TOP, ...cutsOf(own.ends)];
    this.step = ratioOf(own.step);
    this.origin = ratioOf(own.origin);
    this.isDense = !this.step[0];
  }

  /**
   * Reads a value of this kind, which need not be in the domain.
   * @param {string} text
   */
  numberOf(text) {
    if (this.kind === "number") return decimalOf(text);
    if (this.kind === "text") {
      if (this.names.includes(text)) return whole(this.names.indexOf(text));
      const units = text.split("").map(unit => unit.charCodeAt(0).toString(16).padStart(4, "0"));
      return whole(BigInt(`0x1${units.join("")}`) + BigInt(this.names.length));
    }
    const day = new Date(`${text}T00:00Z`);
    const exists = /^\d{4}-\d\d-\d\d$/.test(text) && text >= "0001" && day.toJSON()?.startsWith(text);
    return exists ? whole(day.getTime() / DAY + ORDINAL_OF_1970) : null;
  }

  /**
   * Returns a value as JSON has it. A whole number beyond a double is text.
   * @param {Ratio} number
   */
  valueAt(number) {
    if (this.isDense) return exactText(number);
    if (this.places) return fixedText(number, this.places);
    const exact = number[0] / number[1];
    const near = Number(exact);
    if (this.kind === "number") return Number.isSafeInteger(near) ? near : String(exact);
    if (this.kind === "date") return new Date((near - ORDINAL_OF_1970) * DAY).toJSON().slice(0, 10);
    if (near < this.names.length) return this.names[near];
    const units = (exact - BigInt(this.names.length)).toString(16).slice(1).match(/..../g) ?? [];
    return units.map(unit => String.fromCharCode(parseInt(unit, 16))).join("");
  }

  /**
   * Where values come in steps, every cut lies just below one.
   * @type {(at: Ratio, isAbove: boolean) => Cut}
   */
  cutAt(at, isAbove) {
    if (this.isDense) return { at, isAbove };
    const distance = minus(at, this.origin);
    const steps = isAbove ? floorOf(distance, this.step) + 1n : ceilingOf(distance, this.step);
    return { at: plus(this.origin, times(whole(steps), this.step)), isAbove: false };
  }

  /**
   * Returns the values for which `value sign number` holds.
   * @type {(sign: string, number: Ratio) => Cuts}
   */
  satisfying(sign, number) {
    if (sign === "!=") return difference(this.all, this.satisfying("=", number));
    const below = this.cutAt(number, false);
    const above = this.cutAt(number, true);
    const start = sign[0] === "<" ? BOTTOM : sign === ">" ? above : below;
    const end = sign[0] === ">" ? TOP : sign === "<" ? below : above;
    return order(start, end) < 0 ? intersection(this.all, [start, end]) : [];
  }

  /**
   * Returns how many values a set has, or null if there is no end of them.
   * @param {Cuts} set
   */
  sizeOf(set) {
    const spans = spansOf(set);
    if (this.isDense) return spans.some(([a, b]) => compare(a.at, b.at)) ? null : BigInt(spans.length);
    if (set.some(cut => this.#isAnEnd(cut))) return null;
    return spans.reduce((size, [a, b]) => size + floorOf(minus(b.at, a.at), this.step), 0n);
  }

  /**
   * Lists the numbers of a finite set. Of a text's endless set, it lists the names.
   * @param {Cuts} set
   */
  *numbersIn(set) {
    const isCut = this.kind === "text" && this.sizeOf(set) === null;
    const own = isCut ? intersection(set, this.satisfying("<", whole(this.names.length))) : set;
    for (const [start, end] of spansOf(own)) {
      if (this.isDense) yield start.at;
      else for (let at = start.at; compare(at, end.at) < 0; at = plus(at, this.step)) yield at;
    }
  }

  /** @type {(span: Cuts) => Range} */
  rangeOf([start, end]) {
    /** @type {Range} */
    const range = {
      low: this.#isAnEnd(start) ? null : this.valueAt(start.at),
      high: this.#isAnEnd(end) ? null : this.valueAt(minus(end.at, this.step)),
    };
    if (start.isAbove) range.low_open = true;
    if (this.isDense && !end.isAbove && range.high !== null) range.high_open = true;
    return range;
  }

  /**
   * Chooses a value as a person would: near to zero, and with few decimals.
   * @type {(set: Cuts) => Ratio}
   */
  plainest(set) {
    if (this.kind === "text") return this.#plainestText(set);
    const anchor = whole(this.kind === "date" ? ORDINAL_OF_2000 : 0);
    /** @type {(at: Ratio) => Ratio} */
    const distance = at => (compare(at, anchor) < 0 ? minus(anchor, at) : minus(at, anchor));
    const spans = spansOf(set);
    const below = spans.filter(([start]) => compare(start.at, anchor) < 0).length;
    const nearest = spans.slice(Math.max(0, below - 1), below + 1).map(span => this.#nearest(anchor, span));
    return nearest.reduce((best, at) => (compare(distance(at), distance(best)) <= 0 ? at : best));
  }

  /** @type {(anchor: Ratio, span: Cuts) => Ratio} */
  #nearest(anchor, [start, end]) {
    const middle = this.cutAt(anchor, false);
    const isAbove = order(start, middle) > 0;
    if (!isAbove && order(middle, end) < 0) return middle.at;
    if (!this.isDense) return isAbove ? start.at : minus(end.at, this.step);
    if (isAbove ? !start.isAbove : end.isAbove) return isAbove ? start.at : end.at;
    for (let power = 1n; ; power *= 10n) {
      const units = isAbove ? floorOf(start.at, [1n, power]) + 1n : ceilingOf(end.at, [1n, power]) - 1n;
      const cut = this.cutAt([units, power], false);
      if (order(start, cut) <= 0 && order(cut, end) < 0) return cut.at;
    }
  }

  /** @type {(set: Cuts) => Ratio} */
  #plainestText(set) {
    const [first] = this.numbersIn(set);
    if (first) return first;
    for (let count = 1; ; count++) {
      const number = this.numberOf(count > 1 ? `other ${count}` : "other");
      if (number && intersection(set, this.satisfying("=", number)).length) return number;
    }
  }

  /** @param {Cut} cut */
  #isAnEnd(cut) {
    return this.ends.some(end => !order(cut, end));
  }
}
