// Reads a number as the visitor means it. 1,200 is 1200 in some countries, and 1.2 in others.

import { POINT, valueText } from "./numbers.js";

const GROUPED = /^[1-9]\d{0,2}((,\d{3})+|(,\d\d)+,\d{3})$/; // The second form is the Indian one.
const AMBIGUOUS = /^[1-9]\d{0,2}[.,]\d{3}$/;

// Returns the sign and the rest of what was typed, without the unit before or after it.
function withoutUnit(typed, spellings) {
  const folded = text => text.normalize("NFKC").toLowerCase().trim();
  let text = folded(typed).replace("−", "-"), sign = "";
  const takeSign = () => /^[-+]/.test(text) && !sign && ([sign, text] = [text[0], text.slice(1).trim()]);
  takeSign();
  const units = spellings.map(folded).sort((a, b) => b.length - a.length);
  const unit = units.find(each => text.startsWith(each) || text.endsWith(each));
  if (unit) text = text.startsWith(unit) ? text.slice(unit.length) : text.slice(0, -unit.length);
  // Where the unit is known, another currency is a mistake and stays in the text.
  else if (!units.length) text = text.replace(/^\p{Sc}|\p{Sc}$/u, "");
  text = text.trim();
  takeSign();
  return [sign === "-" ? "-" : "", text.replace(/[.,][-–]$/, "")]; // 1.200,- is a round sum.
}

// Returns the decimal that the digits are if `point` starts their decimals and any other mark groups them.
function readingOf(sign, digits, point) {
  const [grouped, decimals = "", ...more] = point ? digits.split(point) : [digits];
  const marks = new Set(grouped.match(/\D/g)), whole = grouped.replace(/\D/g, "");
  if (more.length || /\D/.test(decimals) || !(whole || decimals)) return null;
  if (marks.size > 1 || (marks.size && !GROUPED.test(grouped.replace(/\D/g, ",")))) return null;
  const fraction = decimals.replace(/0+$/, ""), number = BigInt(whole) + (fraction && `.${fraction}`);
  return number === "0" ? number : sign + number;
}

// Returns the `number` as a plain decimal, with an `echo` to show if it could have been misread; or null.
// `spellings` are those of the unit. `hasThousandths` says whether three decimals make sense here,
// and `fits` whether a number is one of the values.
export function readNumber(typed, { spellings = [], hasThousandths = true, fits = () => true } = {}) {
  const [sign, rest] = withoutUnit(typed, spellings);
  const digits = rest.replace(/[\s'’‘`]+/g, " ");
  if (/[^\d., ]/.test(digits)) return null;
  const lastMark = digits.match(/[.,]/g)?.at(-1);
  const decimal = readingOf(sign, digits, lastMark), whole = readingOf(sign, digits, null);
  let number = decimal ?? whole;
  if (!number) return null;
  if (AMBIGUOUS.test(digits)) {
    const likeliestFirst = lastMark === POINT && hasThousandths ? [decimal, whole] : [whole, decimal];
    number = likeliestFirst.find(fits) ?? likeliestFirst[0];
    const other = number === whole ? "" : `, not as ${whole}`;
    return { number, echo: `${typed.trim()} is read as ${valueText(number)}${other}.` };
  }
  const isPlain = !/\D/.test(digits.replace(POINT, ""));
  return { number, echo: isPlain ? "" : `${typed.trim()} is read as ${valueText(number)}.` };
}

export const NO_NUMBER = `Write a number such as 1500 or ${valueText("99.95")}.`;
