// Counting under limits. Each node keeps a *series*: how many of its ways have each total.
//
// BigInts would be several times slower here. So a count that a double cannot hold is made again
// modulo some primes, and put together by the Chinese remainder theorem.

import { FALSE, FIRST_GATE } from "./circuit.js";
import { Stopped } from "./effort.js";

/**
 * @typedef {import("./circuit.js").Circuit} Circuit
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {{ most: number, least: Float64Array, through: Float64Array }} Row
 *   A limit, with the results of both sweeps for its sum.
 * @typedef {{ keys: Float64Array, counts: Float64Array }} Series
 *   A key has a digit for each row: how far the total lies above the node's least. Keys rise.
 */

/** Up to so many keys, counts are added up in an array with a place for each. */
const MOST_DENSE = 1 << 22;
/** A product of two remainders is then below 2^50, and a sum is reduced once it passes 2^52. */
const PRIMES_BELOW = 2 ** 25;
const REDUCED_ABOVE = 2 ** 52;

/** Adds shifted multiples of series up. Remainders go from 1 to the modulus, so 0 is no entry. */
class Tally {
  /** @param {number[]} strides @param {number} modulus 0 for none. @param {Effort} effort */
  constructor(strides, modulus, effort) {
    this.strides = strides;
    this.modulus = modulus;
    this.effort = effort;
    const size = strides[strides.length - 1];
    this.isDense = size <= MOST_DENSE;
    /** @type {Record<number, number>} */
    this.sums = this.isDense ? new Float64Array(size) : {};
    /** @type {number[]} */
    this.keys = [];
    effort.spend(this.isDense ? size / 16 : 0);
  }

  /**
   * @param {Series} series @param {number} shift @param {number} factor
   * @param {number[]} slack The most that each digit of a key may be.
   */
  add({ keys, counts }, shift, factor, slack) {
    const { sums, strides, modulus } = this;
    const last = slack.length - 1;
    const end = (slack[last] + 1) * strides[last] - shift;
    const top = modulus ? REDUCED_ABOVE : Infinity;
    let at = 0;
    for (; at < keys.length && keys[at] < end; at++) {
      const key = keys[at] + shift;
      if (last && !this.#fits(key, slack)) continue;
      const before = sums[key] || 0;
      const sum = before + counts[at] * factor;
      if (!before) this.keys.push(key);
      sums[key] = sum > top ? sum % modulus || modulus : sum;
    }
    this.effort.spend((1 + 5 * last + (this.isDense ? 0 : 150)) * at + 5);
  }

  /** Returns what has been added, and starts afresh. */
  take() {
    const { sums, modulus } = this;
    const keys = new Float64Array(this.keys).sort();
    const counts = new Float64Array(keys.length);
    this.effort.spend((this.isDense ? 10 : 150) * keys.length + 100);
    for (let at = 0; at < keys.length; at++) {
      counts[at] = modulus ? sums[keys[at]] % modulus || modulus : sums[keys[at]];
      sums[keys[at]] = 0;
    }
    this.keys.length = 0;
    return { keys, counts };
  }

  /** @param {number} key @param {number[]} slack */
  #fits(key, slack) {
    return slack.every((room, row) => key % this.strides[row + 1] < (room + 1) * this.strides[row]);
  }
}

/**
 * Returns the count in doubles, or its remainder if there is a modulus.
 * @param {Circuit} circuit @param {Row[]} rows @param {bigint[]} weights
 * @param {number} modulus @param {Effort} effort
 */
function sweep({ size, isAnd, left, right, root }, rows, weights, modulus, effort) {
  // Two digits are added before they are checked, so each needs twice its room.
  const strides = [1];
  for (const { most, least } of rows)
    strides.push(strides[strides.length - 1] * (2 * (most - least[root]) + 1));
  if (!Number.isSafeInteger(strides[rows.length])) throw new Stopped();
  const tally = new Tally(strides, modulus, effort);
  /** @type {Series[]} */
  const series = [...weights, 1n, 0n].map(weight => {
    const counts = weight ? [modulus ? Number(weight % BigInt(modulus)) || modulus : Number(weight)] : [];
    return { keys: new Float64Array(counts.length), counts: new Float64Array(counts) };
  });
  effort.spend(30 * size);
  for (let node = FIRST_GATE; node < size; node++) {
    // This is how far each total may rise here, if the rest of the model is at its cheapest.
    const slack = rows.map(row => row.most - row.through[node]);
    const inputs = [left[node], right[node]];
    const [short, long] = inputs.map(input => series[input]).sort((a, b) => a.keys.length - b.keys.length);
    if (slack.some(room => room < 0)) {
      series.push(series[FALSE]);
    } else if (!isAnd[node]) {
      for (const input of inputs) {
        const rises = rows.map(row => row.least[input] - row.least[node]);
        const shift = rises.reduce((key, rise, row) => key + rise * strides[row], 0);
        if (rises.every((rise, row) => rise <= slack[row])) tally.add(series[input], shift, 1, slack);
      }
      series.push(tally.take());
    } else if (short.keys.length === 1 && short.keys[0] === 0 && short.counts[0] === 1) {
      series.push(long); // Totals beyond the slack are dropped by a later gate. The root has none.
    } else {
      short.keys.forEach((key, at) => tally.add(long, key, short.counts[at], slack));
      series.push(tally.take());
    }
  }
  return series[root].counts.reduce(
    (total, count) => (modulus ? (total + count) % modulus : total + count),
    0,
  );
}

function* primes() {
  for (let odd = PRIMES_BELOW - 1; ; odd -= 2) {
    let divisor = 3;
    while (divisor * divisor <= odd && odd % divisor) divisor += 2;
    if (divisor * divisor > odd) yield BigInt(odd);
  }
}

/** @type {(number: bigint, prime: bigint) => bigint} */
function inverse(number, prime) {
  let result = 1n;
  let power = number % prime;
  for (let rest = prime - 2n; rest; rest >>= 1n, power = (power * power) % prime)
    if (rest & 1n) result = (result * power) % prime;
  return result;
}

/**
 * Counts the ways within the limits of some rows, each as the product of its leaves' weights.
 * @param {Circuit} circuit @param {Row[]} rows @param {bigint[]} weights @param {Effort} effort
 */
export function countWithin(circuit, rows, weights, effort) {
  const before = effort.left;
  const near = sweep(circuit, rows, weights, 0, effort);
  // No count that bears on the result is above it, so a result that a double holds is exact.
  if (Number.isSafeInteger(near)) return BigInt(near);
  // Rounding is far from a factor of 2. Each sweep takes as much as the first, so stop now if at all.
  const sweeps = Math.ceil(Math.log2(2 * near) / Math.log2(PRIMES_BELOW / 1.01));
  if (!(sweeps * (before - effort.left) <= effort.left)) throw new Stopped();
  let count = 0n;
  let product = 1n;
  for (const prime of primes()) {
    const remainder = BigInt(sweep(circuit, rows, weights, Number(prime), effort));
    count += product * (((remainder + prime - (count % prime)) * inverse(product, prime)) % prime);
    product *= prime;
    if (product > 2 * near) break;
  }
  return count;
}
