// The cheapest model within limits on other sums, by branch and bound on the circuit.
//
// Each sum is a *row*: the first is the objective, whose limit falls with every model that is found.
// A model within the limit of every row is within any weighted *mix* of them, and a good mix is a far
// tighter bound than each row alone (Lagrangian relaxation). Its weights are whole numbers, so that
// no total is ever rounded.

import { FIRST_GATE, circuit } from "./circuit.js";
import { LEAVES } from "./slots.js";

/**
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./slots.js").Model} Model
 * @typedef {import("./slots.js").Part} Part
 * @typedef {import("./slots.js").Sum} Sum
 * @typedef {{ weights: number[], least: Float64Array }} Mix
 *
 * @typedef {object} Pending The nodes that are still to be decided. Equal lists are one object.
 * @property {number} node
 * @property {Pending | null} rest
 * @property {Map<number, Pending>} [longer] The lists that have this one as their rest.
 * @property {Map<number, number[]>} [seen] Totals with which it has been searched.
 *
 * @typedef {{ or: number, input: number, before: Decision | null }} Decision
 */

const MIXING_ROUNDS = 8;
/** What a step of the search costs, in gates of a sweep. */
const PER_STEP = 100;

export class Search {
  /**
   * @param {Part} part @param {Sum} objective
   * @param {number} below Only a total below this is of interest.
   * @param {Effort} effort
   */
  constructor({ barred, limits }, objective, below, effort) {
    this.barred = barred;
    this.effort = effort;
    this.rows = [objective, ...limits.map(limit => limit.sum)];
    this.most = [Math.min(below - 1, objective.span), ...limits.map(limit => limit.most)];
    /** No model has a lower total. A lower bound on the objective itself is the first hint. */
    this.floor = -(limits.find(limit => limit.sum === objective.negated)?.most ?? Infinity);
    /** @type {Model | null} */
    this.best = null;
  }

  /** Returns the cheapest model, or null if there is none. */
  run() {
    const leasts = [];
    for (const [row, sum] of this.rows.entries()) {
      const least = circuit.up(this.barred, sum.amounts, this.effort);
      if (least[circuit.root] > this.most[row]) return this.best;
      if (row === 0) this.floor = Math.max(this.floor, least[circuit.root]);
      this.#offer(circuit.cheapestWay(least));
      if (this.most[0] < this.floor) return this.best;
      leasts.push(least);
    }
    const mix = this.#mix();
    if (mix) this.#branch(leasts, mix);
    return this.best;
  }

  /**
   * Keeps a model if it is within all the limits, and returns its totals.
   * @param {Model} model
   */
  #offer(model) {
    this.effort.spend(4 * model.length * this.rows.length);
    const totals = this.rows.map(sum => sum.totalIn(model));
    if (totals.every((total, row) => total <= this.most[row]))
      [this.best, this.most[0]] = [model, totals[0] - 1];
    return totals;
  }

  /**
   * Returns the most that a mix can come to within the limits.
   * @param {number[]} weights
   */
  #allowance(weights) {
    return weights.reduce((total, weight, row) => total + weight * this.most[row], 0);
  }

  /** Finds a tight mix by bisecting each limit's share. Returns null if it leaves nothing to find. */
  #mix() {
    const { rows } = this;
    const shares = rows.map(() => 1);
    /** @type {Mix | null} */
    let best = null;
    /** @type {(mix: Mix) => number} */
    const room = mix => this.#allowance(mix.weights) - mix.least[circuit.root];
    for (let round = 0, factor = 16; round < MIXING_ROUNDS; round++, factor = Math.sqrt(factor)) {
      // The mix spans at most 2^50, which a double holds exactly.
      const scale = 2 ** 50 / shares.reduce((a, b) => a + b);
      const weights = rows.map((sum, row) => Math.floor((scale * shares[row]) / (sum.span + 1)));
      const amounts = new Float64Array(LEAVES);
      for (const [row, sum] of rows.entries())
        for (let leaf = 0; leaf < LEAVES; leaf++) amounts[leaf] += weights[row] * sum.amounts[leaf];
      const mix = { weights, least: circuit.up(this.barred, amounts, this.effort) };
      const totals = this.#offer(circuit.cheapestWay(mix.least));
      if (room(mix) < 0 || this.most[0] < this.floor) return null;
      // Room is compared in units of the objective, unless any model will do.
      const unitOf = (/** @type {Mix} */ own) => (rows[0].span && own.weights[0]) || 1;
      if (!best || room(mix) / unitOf(mix) < room(best) / unitOf(best)) best = mix;
      for (let row = 1; row < rows.length; row++)
        shares[row] *= totals[row] > this.most[row] ? factor : 1 / factor;
    }
    return best;
  }

  /**
   * Finds the nodes with nothing to choose, since one way below them is the cheapest in every row.
   * Returns which nodes are open, and the input of each OR that has just one worth taking.
   * @param {Float64Array[]} leasts
   */
  #choices(leasts) {
    const { size, isAnd, left, right } = circuit;
    const isOpen = new Uint8Array(size);
    const only = new Int32Array(size).fill(-1);
    this.effort.spend(2 * size * leasts.length);
    /** @type {(input: number, other: number) => boolean} */
    const beats = (input, other) =>
      leasts[0][other] === Infinity ||
      (!isOpen[input] && leasts.every(least => least[input] <= least[other]));
    for (let node = FIRST_GATE; node < size; node++) {
      const a = left[node];
      const b = right[node];
      if (!isAnd[node]) only[node] = beats(a, b) ? a : beats(b, a) ? b : -1;
      isOpen[node] = isAnd[node] ? isOpen[a] | isOpen[b] : only[node] < 0 ? 1 : isOpen[only[node]];
    }
    return { isOpen, only };
  }

  /**
   * Searches depth first. The totals of a state count each pending node at its least, so taking an
   * input of an OR adds what that costs beyond the OR's least.
   * @param {Float64Array[]} leasts @param {Mix} mix
   */
  #branch(leasts, mix) {
    const { isAnd, left, right, root } = circuit;
    const { isOpen, only } = this.#choices(leasts);
    const bounds = [...leasts, mix.least];
    const limits = () => [...this.most, this.#allowance(mix.weights)];
    /** @type {(node: number, rest: Pending) => Pending} */
    const push = (node, rest) => {
      if (!isOpen[node]) return rest;
      const known = (rest.longer ??= new Map());
      const list = known.get(node) ?? { node, rest };
      known.set(node, list);
      return list;
    };
    /** @type {{ list: Pending, totals: number[], decision: Decision | null }[]} */
    const states = [
      {
        list: push(root, { node: -1, rest: null }),
        totals: bounds.map(least => least[root]),
        decision: null,
      },
    ];
    let most = limits();
    for (let state; this.most[0] >= this.floor && (state = states.pop()); ) {
      this.effort.spend(PER_STEP);
      const { totals, decision } = state;
      if (totals.some((total, row) => total > most[row])) continue;
      let { list } = state;
      while (list.rest && (isAnd[list.node] || only[list.node] >= 0)) {
        const { node, rest } = list;
        list = isAnd[node] ? push(left[node], push(right[node], rest)) : push(only[node], rest);
        this.effort.spend(PER_STEP / 4);
      }
      const { node, rest } = list;
      if (!rest) {
        const taken = new Map();
        for (let each = decision; each; each = each.before) taken.set(each.or, each.input);
        this.#offer(circuit.way(or => taken.get(or) ?? only[or]));
        most = limits();
        continue;
      }
      // The same nodes need no second search with totals that are nowhere lower.
      const seen = (list.seen ??= new Map());
      if (
        seen
          .get(totals[1])
          ?.every((/** @type {number} */ total, /** @type {number} */ row) => total <= totals[row])
      )
        continue;
      seen.set(totals[1], totals);
      // The input that is cheaper in the mix goes on top, and so is tried first.
      const inputs =
        mix.least[left[node]] <= mix.least[right[node]]
          ? [right[node], left[node]]
          : [left[node], right[node]];
      for (const input of inputs) {
        const raised = totals.map((total, row) => total + (bounds[row][input] - bounds[row][node]));
        states.push({
          list: push(input, rest),
          totals: raised,
          decision: { or: node, input, before: decision },
        });
      }
    }
  }
}
