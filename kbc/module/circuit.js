// A smooth, deterministic and decomposable circuit over the leaves, and the sweeps over it.
//
// A *way* through it takes both inputs of each AND that it meets, and one input of each OR. The ways
// are exactly the models. A *sweep* is one pass over the nodes. Those are the leaves, then true and
// false, and then the gates, each after its inputs. A *barred* leaf may not be used.

import { data } from "./data.js";
import { LEAVES, slotOf } from "./slots.js";

/**
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./slots.js").Model} Model
 */

export const FALSE = LEAVES + 1;
export const FIRST_GATE = LEAVES + 2;
/** What a sweep costs besides its nodes. */
const PER_SWEEP = 500;

export class Circuit {
  /** @param {import("./data.js").CircuitData} own */
  constructor({ gates, root, lacking }) {
    this.root = root;
    this.lacking = lacking;
    this.size = FIRST_GATE + gates.length / 2;
    this.isAnd = new Uint8Array(this.size);
    this.left = new Int32Array(this.size);
    this.right = new Int32Array(this.size);
    // A gate is stored as how far back its inputs lie. The first distance is doubled, plus 1 for AND.
    for (let node = FIRST_GATE, at = 0; node < this.size; node++, at += 2) {
      this.isAnd[node] = gates[at] & 1;
      this.left[node] = node - (gates[at] >> 1);
      this.right[node] = node - gates[at + 1];
    }
  }

  /**
   * Returns the least total of the leaves below each node, or Infinity if it has no way.
   * @param {Uint8Array} barred @param {Float64Array} amounts @param {Effort} effort
   */
  up(barred, amounts, effort) {
    const { size, isAnd, left, right } = this;
    const least = new Float64Array(size);
    effort.spend(size + PER_SWEEP);
    for (let leaf = 0; leaf < LEAVES; leaf++) least[leaf] = barred[leaf] ? Infinity : amounts[leaf];
    least[FALSE] = Infinity;
    for (let node = FIRST_GATE; node < size; node++) {
      const a = least[left[node]];
      const b = least[right[node]];
      least[node] = isAnd[node] ? a + b : a < b ? a : b;
    }
    return least;
  }

  /**
   * Returns the least total of a whole model whose way passes each node.
   * @param {Float64Array} least What `up` has returned. @param {Effort} effort
   */
  down(least, effort) {
    const { size, isAnd, left, right, root } = this;
    const through = new Float64Array(size).fill(Infinity);
    effort.spend(size + PER_SWEEP);
    through[root] = least[root];
    for (let node = root; node >= FIRST_GATE; node--) {
      const total = through[node];
      const a = left[node];
      const b = right[node];
      if (total === Infinity) continue;
      const byLeft = isAnd[node] ? total : total - least[node] + least[a];
      const byRight = isAnd[node] ? total : total - least[node] + least[b];
      if (byLeft < through[a]) through[a] = byLeft;
      if (byRight < through[b]) through[b] = byRight;
    }
    return through;
  }

  /**
   * Follows one way.
   * @type {(inputOf: (or: number) => number) => Model}
   */
  way(inputOf) {
    const model = new Int32Array(data.sizes.length);
    const pending = [this.root];
    for (let node; (node = pending.pop()) !== undefined; ) {
      if (node < LEAVES) model[slotOf[node]] = node;
      else if (this.isAnd[node]) pending.push(this.left[node], this.right[node]);
      else if (node >= FIRST_GATE) pending.push(inputOf(node));
    }
    return model;
  }

  /** @param {Float64Array} least What `up` has returned, which must have found a way. */
  cheapestWay(least) {
    return this.way(node => (least[this.left[node]] === least[node] ? this.left[node] : this.right[node]));
  }
}

export const circuit = new Circuit(data.circuit);
