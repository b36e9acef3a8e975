// Reading and describing the values of a number, a date or a text. No number passes through a double.

import { amountText, isDecimal, sumOf, valueText } from "./numbers.js";
import { NO_NUMBER, readNumber } from "./typing.js";

const MOST_RANGES = 8;

// Returns a decimal or a fraction as a numerator and a denominator.
function ratio(value) {
  const [top, bottom] = String(value).split("/"), [whole, decimals = ""] = top.split(".");
  return [BigInt(whole + decimals), bottom ? BigInt(bottom) : 10n ** BigInt(decimals.length)];
}

const minus = ([a, b], [c, d]) => [a * d - c * b, b * d];
const dayOf = text => Date.parse(`${text}T00:00Z`) / 86400000;
const numberOf = (domain, value) => ratio(domain.kind === "date" ? dayOf(value) : value);

export const isOneValue = ({ low, high }) => low !== null && low === high;

function rangeText(range, kind) {
  const isDate = kind === "date", { low_open, high_open } = range;
  const [low, high] = [range.low, range.high].map(end => (end === null ? null : valueText(end)));
  const from = low_open ? `over ${low}` : `${low} or ${isDate ? "later" : "more"}`;
  const to = high_open ? `under ${high}` : isDate ? `${high} or earlier` : `up to ${high}`;
  if (low === null) return high === null ? `any ${kind}` : to;
  if (high === null) return from;
  if (low === high) return low;
  return `${low_open ? from : low} to ${high_open ? to : high}`;
}

// `note` may add something to each range.
export function rangesText(domain, ranges, note = () => "") {
  const texts = ranges.slice(0, MOST_RANGES).map(range => rangeText(range, domain.kind) + note(range));
  const more = ranges.length - texts.length;
  return texts.join(", ") + (more ? ` and ${amountText(String(more))} more` : "");
}

// Returns the step, or nothing if the values' last digit shows it.
export function stepText({ kind, step }) {
  if (!step || ratio(step)[0] === 1n) return "";
  return `in steps of ${valueText(step)}${kind === "date" ? " days" : ""}`;
}

function spelled(decimal, places) {
  const [whole, decimals = ""] = sumOf(decimal).split("."), fraction = decimals.padEnd(places, "0");
  return whole + (fraction && `.${fraction}`);
}

const isADay = text =>
  /^\d{4}-\d\d-\d\d$/.test(text) && text >= "0001" && new Date(`${text}T00:00Z`).toJSON()?.startsWith(text);

// Returns the `key` of a value, as the server spells it; or the `fault` in it. The text is in no
// locale, as in an address.
export function readValue(domain, text) {
  if (domain.kind === "text") return /[\r\n]/.test(text) || !text ? { fault: "Write one line." } : { key: text };
  const key = domain.kind === "date" ? isADay(text) && text : isDecimal(text) && spelled(text, domain.places);
  if (!key) return { fault: domain.kind === "date" ? "Give a day, a month and a year that exist." : NO_NUMBER };
  const beyond = end => minus(numberOf(domain, key), numberOf(domain, end));
  const holds = ({ low, high, low_open, high_open }) =>
    (low === null || beyond(low)[0] >= (low_open ? 1n : 0n)) && (high === null || beyond(high)[0] <= (high_open ? -1n : 0n));
  const range = domain.ranges.find(holds), shown = valueText(key);
  if (!range) return { fault: `${shown} is out of range. The values are ${rangesText(domain, domain.ranges)}.` };
  if (!domain.step) return { key };
  const origin = range.low ?? range.high;
  const [a, b] = origin === null ? numberOf(domain, key) : beyond(origin), [c, d] = ratio(domain.step);
  if ((a * d) % (b * c) === 0n) return { key };
  if (domain.step === 1) return { fault: `${shown} is not a whole number.` };
  const steps = stepText(domain) || `in steps of ${valueText(domain.step)}`;
  return { fault: `${shown} is between two values. They go ${steps} from ${valueText(origin ?? 0)}.` };
}

// Does the same for what the visitor typed, and may add an `echo` of how a number was read.
export function readTyped({ domain, unit }, text) {
  if (domain.kind !== "number") return readValue(domain, text);
  const hasThousandths = !domain.step || domain.places > 2, fits = number => !readValue(domain, number).fault;
  const found = readNumber(text, { spellings: unit ? [unit] : [], hasThousandths, fits });
  return found ? { ...readValue(domain, found.number), echo: found.echo } : { fault: NO_NUMBER };
}
