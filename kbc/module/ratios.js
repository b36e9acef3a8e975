// Exact numbers, as a numerator and a denominator. A denominator of 0 stands for infinity.

/** @typedef {[bigint, bigint]} Ratio */

/** @type {(whole: number | bigint) => Ratio} */
export const whole = value => [BigInt(value), 1n];

/** @type {(a: Ratio, b: Ratio) => Ratio} */
export const plus = ([a, b], [c, d]) => (b === d ? [a + c, b] : [a * d + c * b, b * d]);

/** @type {(a: Ratio, b: Ratio) => Ratio} */
export const minus = (a, [c, d]) => plus(a, [-c, d]);

/** @type {(a: Ratio, b: Ratio) => Ratio} */
export const times = ([a, b], [c, d]) => [a * c, b * d];

/**
 * Divides by a positive number, and rounds down.
 * @type {(a: Ratio, b: Ratio) => bigint}
 */
export function floorOf([a, b], [c, d]) {
  const top = a * d;
  const bottom = b * c;
  return top / bottom - (top % bottom < 0n ? 1n : 0n);
}

/**
 * Divides by a positive number, and rounds up.
 * @type {(a: Ratio, b: Ratio) => bigint}
 */
export const ceilingOf = ([a, b], divisor) => -floorOf([-a, b], divisor);

/**
 * Returns -1, 0 or 1.
 * @type {(a: Ratio, b: Ratio) => number}
 */
export function compare([a, b], [c, d]) {
  const difference = b || d ? a * d - c * b : a - c;
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}

/**
 * Reads a number of the data, such as "12" or "-3/20".
 * @type {(text: string) => Ratio}
 */
export function ratioOf(text) {
  const [top, bottom = "1"] = text.split("/");
  return [BigInt(top), BigInt(bottom)];
}

/**
 * Reads a decimal, which may have an exponent.
 * @type {(text: string) => Ratio | null}
 */
export function decimalOf(text) {
  const match = /^(-?\d{1,400})(?:\.(\d{1,400}))?(?:e([-+]\d{1,3}))?$/.exec(text);
  if (!match) return null;
  const [, digits, decimals = "", exponent = "0"] = match;
  const top = BigInt(digits + decimals);
  const shift = BigInt(Number(exponent) - decimals.length);
  return shift < 0n ? [top, 10n ** -shift] : [top * 10n ** shift, 1n];
}

/**
 * Writes a number with so many decimals.
 * @type {(number: Ratio, places: number) => string}
 */
export function fixedText([a, b], places) {
  const digits = String(((a < 0n ? -a : a) * 10n ** BigInt(places)) / b).padStart(places + 1, "0");
  const point = digits.length - places;
  return (a < 0n ? "-" : "") + digits.slice(0, point) + (places ? "." : "") + digits.slice(point);
}

/**
 * Writes a number with the decimals that it needs, or else as 1/3.
 * @param {Ratio} number
 */
export function exactText([a, b]) {
  if (b === 1n) return String(a);
  // A denominator that divides a power of ten at all does so within its number of bits.
  for (let places = 0, power = 1n; b >> BigInt(places); places++, power *= 10n)
    if ((a * power) % b === 0n) return fixedText([a, b], places);
  let divisor = b;
  for (let rest = a < 0n ? -a : a; rest; ) [divisor, rest] = [rest, divisor % rest];
  return `${a / divisor}/${b / divisor}`;
}
