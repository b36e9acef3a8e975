// Reads `given`: objects from names to values, and formulas about a single name.

import { Coded, ZERO, itemNamed, quantityNamed } from "./items.js";
import { ceilingOf, compare, decimalOf, floorOf, minus } from "./ratios.js";
import { leavesOf } from "./slots.js";

/**
 * @typedef {import("./items.js").Listed} Listed
 * @typedef {import("./items.js").Quantity} Quantity
 * @typedef {import("./ratios.js").Ratio} Ratio
 *
 * @typedef {object} Choice What one formula, or one name of an object, asks for.
 * @property {() => string} text How a reply shows it.
 * @property {number[]} [barred] The leaves that it rules out.
 * @property {boolean} [isFalse]
 * @property {{ item: Coded, values: import("./domains.js").Cuts }} [within]
 * @property {import("./slots.js").Limit[]} [limits]
 * @property {{ quantity: Quantity, bound: Ratio, isStrict: boolean }} [budget] If it is an upper limit.
 *
 * @typedef {Omit<Choice, "text">} Condition
 */

const LETTER = String.raw`[\p{L}\p{N}_]`;
const QUOTED = String.raw`"(?:[^"\\\r\n]|\\[^\r\n])*"`;
const WORD = String.raw`${LETTER}[\p{L}\p{N}\p{M}_]*`;
const NAME = String.raw`${QUOTED}|${WORD}(?:\([\p{L}\p{N}\p{M}_, -]*\))?`;
const LITERAL = new RegExp(String.raw`^([!~¬]?)\s*(${NAME})$`, "u");
const COMPARISON = new RegExp(
  String.raw`^(${NAME})\s*([<>=!]=|[<>=≤≥≠])\s*(\d{4}-\d\d-\d\d|-?\d+(?:\.\d+)?|${NAME})$`,
  "u",
);
const SIGNS = new Map([
  ["==", "="],
  ["≤", "<="],
  ["≥", ">="],
  ["≠", "!="],
]);
const FORMS = 'write a name, !name, name = value, or a bound such as "price <= 1500"';
// These follow kbc/language/printer.py, so that a choice is shown as the server shows it.
const PLAIN_WORD = String.raw`(?!(?:not|and|or|xor|true|false|unless|[0-9]+)(?!${LETTER}))${LETTER}+`;
const ARGUMENT = `(?:${PLAIN_WORD}|0|-?[1-9][0-9]{0,99})`;
const KEYWORD = String.raw`(?:count|atleast|atmost|exactly)\(|(?:in|if|for|by|exists|forall)$`;
const PLAIN = new RegExp(
  String.raw`^(?!${KEYWORD})${PLAIN_WORD}(?:\(${ARGUMENT}(?:,${ARGUMENT})*\))?$`,
  "iu",
);

/** @type {(name: string) => string} */
const quoted = name => `"${name.replace(/[\\"]/g, "\\$&")}"`;
/** @type {(name: string) => string} */
const nameText = name => (PLAIN.test(name) ? name : quoted(name));

/**
 * Makes names that look the same equal, as every reader of kbc does.
 * @type {(name: string) => string}
 */
const plain = name =>
  name.replace(/[\x1a\xa0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]/g, " ").normalize();
/** @type {(token: string) => string} */
const nameIn = token =>
  plain(token[0] === '"' ? token.slice(1, -1).replace(/\\(["\\])/g, "$1") : token.replace(/ /g, ""));

/** @type {(name: string) => boolean} */
function isAVariable(name) {
  const item = itemNamed.get(name);
  return item instanceof Coded || item?.isAtom === false;
}

/**
 * Tells whether a result of `compare` satisfies a sign.
 * @type {(side: number, sign: string) => boolean}
 */
const satisfies = (side, sign) => (sign === "!=" ? side !== 0 : sign.includes("<=>"[side + 1]));

/** @type {(item: Listed, keeps: (value: import("./data.js").Value) => boolean) => Condition} */
const keeping = (item, keeps) => ({
  barred: leavesOf(item.slots[0]).filter(leaf => !keeps(item.values[leaf - item.first])),
});

/**
 * Compares a variable with a value. Unless it `mustExist`, a number may lie outside the domain.
 * @param {Listed | Coded} item @param {string} sign @param {string} value @param {boolean} mustExist
 * @returns {Condition}
 */
function compared(item, sign, value, mustExist) {
  const { name, domain } = item;
  const isOrder = sign !== "=" && sign !== "!=";
  const unknown = () => new Error(`${quoted(value)} is not a value of ${nameText(name)}`);
  if (isOrder && (!domain || domain.kind === "text"))
    throw new Error(`the values of ${nameText(name)} have no order`);
  if (!(item instanceof Coded) && !isOrder && item.values.some(own => String(own) === value))
    return keeping(item, own => (String(own) === value) === (sign === "="));
  const number = value ? domain?.numberOf(value) : null;
  if (!domain || !number || (mustExist && !domain.satisfying("=", number).length)) throw unknown();
  if (item instanceof Coded) return { within: { item, values: domain.satisfying(sign, number) } };
  return keeping(item, own => satisfies(compare(domain.numberOf(String(own)) ?? number, number), sign));
}

/**
 * Gives an atom a truth value. It may be that of a value, such as `x=3`.
 * @type {(name: string, holds: boolean) => Condition}
 */
function literal(name, holds) {
  const atom = itemNamed.get(name);
  if (atom && !(atom instanceof Coded) && atom.isAtom) return { barred: [atom.first + Number(!holds)] };
  if (atom || quantityNamed.has(name))
    throw new Error(`${nameText(name)} is no atom; compare it with a value`);
  for (let at = name.indexOf("="); at >= 0; at = name.indexOf("=", at + 1)) {
    const item = isAVariable(name.slice(0, at)) && itemNamed.get(name.slice(0, at));
    const value = name.slice(at + 1);
    const isItsOwn =
      item instanceof Coded
        ? item.domain.kind !== "text"
        : item && item.values.some(own => String(own) === value);
    if (item && isItsOwn) return compared(item, holds ? "=" : "!=", value, true);
  }
  throw new Error(`unknown name ${quoted(name)}`);
}

/** @type {(quantity: Quantity, sign: string, value: string) => Condition} */
function bounded(quantity, sign, value) {
  const { name, sum, constant, unit } = quantity;
  const bound = decimalOf(value);
  if (!bound || sign === "!=")
    throw new Error(`${nameText(name)} is a quantity; bound it, as in ${nameText(name)} <= 100`);
  const floor = floorOf(minus(bound, constant), unit);
  const ceiling = ceilingOf(minus(bound, constant), unit);
  const limits = [];
  if (sign[0] !== ">") limits.push({ sum, most: Number(sign === "<" ? ceiling - 1n : floor) });
  if (sign[0] !== "<") limits.push({ sum: sum.negated, most: Number(sign === ">" ? -floor - 1n : -ceiling) });
  // Only a bound beyond every total can have been rounded, and such a one is settled here.
  return {
    limits: limits.filter(({ most }) => most < sum.span),
    isFalse: limits.some(({ most }) => most < -sum.span),
    budget: sign[0] === "<" ? { quantity, bound, isStrict: sign === "<" } : undefined,
  };
}

/** @type {(formula: string) => Condition} */
export function conditionOf(formula) {
  const text = formula.trim();
  const single = LITERAL.exec(text);
  if (single && /^(true|false)$/i.test(single[2]))
    return { isFalse: /^false$/i.test(single[2]) === !single[1] };
  if (single) return literal(nameIn(single[2]), !single[1]);
  const match = COMPARISON.exec(text);
  if (!match) throw new Error(`${quoted(formula)} is not understood here; ${FORMS}`);
  const name = nameIn(match[1]);
  const sign = SIGNS.get(match[2]) ?? match[2];
  const value = nameIn(match[3]);
  const item = itemNamed.get(name);
  const quantity = quantityNamed.get(name);
  const isQuoted = match[3][0] === '"';
  const isText = item?.domain?.kind === "text";
  // In kbc's language these would compare two variables, or a number with a name.
  const isOfTwoNames = (isAVariable(value) || quantityNamed.has(value)) && !(isText && isQuoted);
  if (isOfTwoNames || (isQuoted && !isText && (quantity || item?.domain)))
    throw new Error(`${quoted(formula)} is not understood here; ${FORMS}`);
  if (quantity) return bounded(quantity, sign, value);
  if (item && isAVariable(name)) return compared(item, sign, value, false);
  throw new Error(item ? `${nameText(name)} is an atom; ${FORMS}` : `unknown name ${quoted(name)}`);
}

/** @type {(key: string, value: unknown) => Choice} */
function setting(key, value) {
  const name = itemNamed.has(key) ? key : plain(key);
  const item = itemNamed.get(name);
  if (!item || !isAVariable(name)) {
    const condition = literal(name, Boolean(value));
    if (![true, false, 0, 1].some(truth => truth === value))
      throw new Error(`the atom ${nameText(name)} is true or false`);
    return { ...condition, text: () => (value ? "" : "!") + nameText(name) };
  }
  if (!["string", "number", "bigint"].includes(typeof value))
    throw new Error(`${nameText(name)} is a variable; give it one of its values`);
  const { domain } = item;
  const isSymbol = !domain || domain.kind === "text";
  const written = isSymbol ? plain(String(value)) : String(value).trim();
  const text = () => {
    const number = domain?.numberOf(written);
    const own = number ? String(domain?.valueAt(number)) : written;
    if (isSymbol && isAVariable(own))
      return domain ? `${nameText(name)} = ${quoted(own)}` : `(${quoted(`${name}=${own}`)})`;
    const isName = item instanceof Coded ? isSymbol : isSymbol && item.values.includes(own);
    return `${nameText(name)} = ${isName ? nameText(own) : own}`;
  };
  return { ...compared(item, "=", written, true), text };
}

/** @type {(given: unknown) => Choice[]} */
export function choicesOf(given) {
  return (Array.isArray(given) ? [...given] : given === undefined || given === null ? [] : [given]).flatMap(
    each => {
      if (typeof each === "string") return [{ ...conditionOf(each), text: () => each }];
      // `Object.entries` finds nothing in a Map, so its choices would be lost.
      if (Object.prototype.toString.call(each) !== "[object Object]")
        throw new Error("'given' is wrong; give text, an object from names to values, or a list of those");
      return Object.entries(each).map(([name, value]) => setting(name, value));
    },
  );
}

/**
 * Reads a cost or an objective.
 * @type {(text: string) => Quantity}
 */
export function quantityOf(text) {
  const match = LITERAL.exec(text.trim());
  const found = text.trim() === "0" ? ZERO : match && !match[1] && quantityNamed.get(nameIn(match[2]));
  if (!found) throw new Error(`${quoted(text)} is not a quantity; name one, or give "0"`);
  return found;
}
