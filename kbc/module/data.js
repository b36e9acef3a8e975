// The compiled base. kbc/conversion/module.py writes it in place of the empty text below.
//
// A configuration fills each *slot* with one of that slot's *leaves*. An atom is a slot with a leaf
// for false and one for true, and a listed variable has a leaf for each value. A variable with many
// values has either a leaf for each of its cells, which are sets of values that no rule tells apart,
// or a slot for each of its bits. Further slots say whether a formula holds, such as a bundle.
// Leaves are numbered slot by slot. Exact numbers are text, such as "12" or "-3/20".

/**
 * @typedef {boolean | number | string} Value
 *
 * @typedef {object} DomainData
 * @property {"number" | "date" | "text"} kind
 * @property {string[]} cuts Where each range starts and ends. A "+" behind a number means above it.
 * @property {string[]} ends The cuts that stand for there being no bound.
 * @property {string} step
 * @property {string} origin
 * @property {number} places
 * @property {string[]} names
 *
 * @typedef {object} ItemData An atom or a variable.
 * @property {string} name
 * @property {number[]} slots Its one slot, or those of its bits from the lowest up.
 * @property {Value[]} [values] For a listed variable, the value of each leaf.
 * @property {number[][]} [runs] If those are numbers or dates, the places of neighbouring ones.
 * @property {DomainData} [domain]
 * @property {string[][]} [cells] The cuts of each leaf's values.
 * @property {boolean} [isBinary]
 * @property {boolean} [isWide] Whether a brief reply leaves its list out.
 * @property {boolean} [isEndless] Whether every reply does.
 *
 * @typedef {object} QuantityData Its total is `constant + unit * sum`.
 * @property {string} name
 * @property {string} constant
 * @property {string} unit
 * @property {number} sum A place in `sums`.
 * @property {{ of: string[], terms: TermData[] }[]} lines
 *
 * @typedef {[string, number | null, string | null]} TermData
 *   An amount, a leaf that it needs, and a variable that it is multiplied by.
 *
 * @typedef {object} CaseData One of the ways to keep the rules that limit a sum.
 * @property {number[]} barred
 * @property {[number, number, number][]} limits A place in `sums`, a sign, and the most it may be.
 *
 * @typedef {object} CircuitData
 * @property {number[]} gates Two numbers for each; see circuit.js.
 * @property {number} root
 * @property {number[]} lacking The slots that it leaves out.
 *
 * @typedef {object} Data
 * @property {string} version
 * @property {object} base
 * @property {number[]} sizes How many leaves each slot has.
 * @property {ItemData[]} items
 * @property {number[][]} sums Each is a leaf and its whole amount, in turn.
 * @property {QuantityData[]} quantities
 * @property {[string, string][]} objectives Those of the file itself.
 * @property {CaseData[]} cases
 * @property {number[][]} exceptions The true leaves of the abnormality atoms, by falling priority.
 * @property {string[]} abnormal
 * @property {number[]} fixed The slots that preferring a model may not vary.
 * @property {boolean} isWeighted
 * @property {CircuitData} circuit
 * @property {CircuitData | null} projected For counting, if the file projects its models.
 * @property {CircuitData | null} withoutAbnormal Likewise, if there are abnormality atoms.
 */

/** @type {Data} */
export const data = JSON.parse("");
