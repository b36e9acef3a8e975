// Finds the possible values of a variable that is stored as bits, which no single bit tells.
//
// A sweep gives each node a decision diagram over those bits, which holds the least total of a sum
// for each value (an edge-valued diagram, after Lai and Sastry, 1992). That settles a part with up
// to one limit. Under more limits each value needs a model, though one model may serve many.

import { FALSE, FIRST_GATE, circuit } from "./circuit.js";
import { difference, intersection, union } from "./domains.js";
import { Stopped } from "./effort.js";
import { items } from "./items.js";
import { cheapest } from "./lowest.js";
import { partsWithin } from "./scope.js";
import { LEAVES, NOTHING, firsts, narrowed, rivalsOf } from "./slots.js";

/**
 * @typedef {import("./domains.js").Cuts} Cuts
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./items.js").Coded} Coded
 * @typedef {import("./slots.js").Part} Part
 *
 * @typedef {{ least: number, fork: Fork }} Edge A total for each value: `least` plus the fork's.
 * @typedef {{ id: number, bit: number, most: number, edges: Edge[] }} Fork Its totals go from 0 to `most`.
 */

const MOST_RANGES = 100_000;
/** What a step on a diagram costs, in gates of a sweep. */
const PER_STEP = 200;

/** @type {Fork} */
const END = { id: 0, bit: -1, most: 0, edges: [] };
/** @type {(least: number) => Edge} */
const constant = least => ({ least, fork: END });
const NEVER = constant(Infinity);

/**
 * Returns the totals of the values in which `bit` is `side`.
 * @type {(edge: Edge, bit: number, side: number) => Edge}
 */
function branch(edge, bit, side) {
  const below = edge.fork.bit === bit && edge.fork.edges[side];
  return below ? { least: edge.least + below.least, fork: below.fork } : edge;
}

class Diagrams {
  /** @param {Effort} effort */
  constructor(effort) {
    this.effort = effort;
    /** @type {Map<string, Fork>} */
    this.forks = new Map();
    /** @type {Map<string, Edge>} */
    this.results = new Map();
  }

  /** @type {(bit: number, low: Edge, high: Edge) => Edge} */
  fork(bit, low, high) {
    if (low.least === high.least && low.fork === high.fork) return low;
    const least = Math.min(low.least, high.least);
    const edges = [low, high].map(edge => ({ least: edge.least - least, fork: edge.fork }));
    const key = `${bit} ${edges[0].least} ${low.fork.id} ${edges[1].least} ${high.fork.id}`;
    const most = Math.max(...edges.map(edge => edge.least + edge.fork.most));
    const fork = this.forks.get(key) ?? { id: this.forks.size + 1, bit, most, edges };
    this.forks.set(key, fork);
    return { least, fork };
  }

  /**
   * Adds two diagrams, or takes the lower. It recurses once for each bit.
   * @type {(isAnd: boolean, a: Edge, b: Edge) => Edge}
   */
  join(isAnd, a, b) {
    if (a.least > b.least) [a, b] = [b, a];
    if (b.least === Infinity) return isAnd ? NEVER : a;
    if (isAnd && (a.fork === END || b.fork === END))
      return { least: a.least + b.least, fork: a.fork === END ? b.fork : a.fork };
    if (!isAnd && (a.fork === b.fork || a.least + a.fork.most <= b.least)) return a;
    this.effort.spend(PER_STEP);
    const shared = isAnd ? a.least + b.least : a.least;
    const gap = isAnd ? 0 : b.least - a.least;
    const key = `${isAnd} ${a.fork.id} ${b.fork.id} ${gap}`;
    let found = this.results.get(key);
    if (!found) {
      const bit = Math.max(a.fork.bit, b.fork.bit);
      const first = { least: 0, fork: a.fork };
      const second = { least: gap, fork: b.fork };
      const [low, high] = [0, 1].map(side =>
        this.join(isAnd, branch(first, bit, side), branch(second, bit, side)),
      );
      this.results.set(key, (found = this.fork(bit, low, high)));
    }
    return { least: shared + found.least, fork: found.fork };
  }
}

/**
 * Returns the values that have a model which lacks some leaves, and keeps one limit.
 * @param {Coded} item @param {Uint8Array} barred
 * @param {import("./slots.js").Limit} limit @param {Effort} effort
 */
function valuesUnder(item, barred, { sum, most }, effort) {
  const diagrams = new Diagrams(effort);
  const { size, isAnd, left, right } = circuit;
  const least = circuit.up(barred, sum.amounts, effort);
  const through = circuit.down(least, effort);
  const edges = Array.from(least.subarray(0, FALSE + 1), constant);
  for (const [bit, slot] of item.slots.entries()) {
    edges[firsts[slot]] = diagrams.fork(bit, edges[firsts[slot]], NEVER);
    edges[firsts[slot] + 1] = diagrams.fork(bit, NEVER, edges[firsts[slot] + 1]);
  }
  effort.spend(10 * size);
  for (let node = FIRST_GATE; node < size; node++)
    edges.push(
      through[node] > most ? NEVER : diagrams.join(isAnd[node] === 1, edges[left[node]], edges[right[node]]),
    );
  const blocks = [];
  const pending = [{ edge: edges[circuit.root], start: 0n, free: item.slots.length }];
  for (let block; (block = pending.pop()); ) {
    const { edge, start, free } = block;
    effort.spend(PER_STEP);
    if (edge.least + edge.fork.most <= most) blocks.push(item.between(start, start + (1n << BigInt(free))));
    else if (edge.least <= most)
      for (const side of [1, 0])
        pending.push({
          edge: branch(edge, free - 1, side),
          start: start + (BigInt(side) << BigInt(free - 1)),
          free: free - 1,
        });
  }
  return union(blocks);
}

/**
 * Returns the values that no single limit of a part rules out.
 * @type {(item: Coded, part: Part, effort: Effort) => Cuts}
 */
function valuesUnderEach(item, { barred, limits }, effort) {
  const own = limits.length ? limits : [{ sum: NOTHING, most: 0 }];
  return own.map(limit => valuesUnder(item, barred, limit, effort)).reduce(intersection);
}

/**
 * Returns those of some `open` values that no model of a part has. It looks for a model in ever
 * smaller blocks, and each model settles all the values that fit the rest of it.
 * @param {Coded} item @param {Part} part @param {Cuts} open @param {Effort} effort
 */
function withoutAModel(item, part, open, effort) {
  const others = items.flatMap(other => (other === item ? [] : other.slots));
  const blocks = [{ start: 0n, size: 1n << BigInt(item.slots.length) }];
  for (const { start, size } of blocks) {
    effort.spend(PER_STEP + 20 * open.length + LEAVES);
    const own = intersection(open, item.between(start, start + size));
    const model = own.length && cheapest(partsWithin([part], item, own, effort), NOTHING, effort);
    if (!model) continue;
    open = difference(
      open,
      valuesUnderEach(
        item,
        narrowed(
          part,
          others.flatMap(slot => rivalsOf(model[slot])),
        ),
        effort,
      ),
    );
    if (size > 1n) blocks.push({ start, size: size / 2n }, { start: start + size / 2n, size: size / 2n });
  }
  return open;
}

/** @type {(item: Coded, parts: Part[], effort: Effort) => Cuts} */
export function binaryValues(item, parts, effort) {
  let missing = item.domain.all;
  for (const part of parts) {
    const open = intersection(missing, valuesUnderEach(item, part, effort));
    missing = difference(
      missing,
      part.limits.length > 1 ? difference(open, withoutAModel(item, part, open, effort)) : open,
    );
    effort.spend(100 * missing.length);
  }
  if (missing.length > 2 * MOST_RANGES) throw new Stopped(`the values of ${item.name} make too many ranges`);
  return difference(item.domain.all, missing);
}
