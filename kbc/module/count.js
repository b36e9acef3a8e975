// Counting the models that some choices leave.

import { Circuit, FIRST_GATE, circuit } from "./circuit.js";
import { data } from "./data.js";
import { codedItems } from "./items.js";
import { cheapest } from "./lowest.js";
import { countWithin } from "./series.js";
import { LEAVES, NOTHING, leavesOf, narrowed, rivalsOf } from "./slots.js";

/**
 * @typedef {import("./effort.js").Effort} Effort
 * @typedef {import("./slots.js").Part} Part
 */

const projected = data.projected && new Circuit(data.projected);
const withoutAbnormal = data.withoutAbnormal && new Circuit(data.withoutAbnormal);

/** @type {(own: Circuit, weights: bigint[], effort: Effort) => bigint} */
function countWays({ size, isAnd, left, right, root }, weights, effort) {
  const counts = [...weights, 1n, 0n];
  effort.spend(10 * size);
  for (let node = FIRST_GATE; node < size; node++)
    counts.push(
      isAnd[node] ? counts[left[node]] * counts[right[node]] : counts[left[node]] + counts[right[node]],
    );
  return counts[root];
}

/** @type {(own: Circuit, part: Part, sizes: bigint[], effort: Effort) => bigint} */
function countPart(own, { barred, limits }, sizes, effort) {
  const weights = sizes.map((size, leaf) => (barred[leaf] ? 0n : size));
  const rows = [];
  const binding = [];
  for (const limit of limits) {
    const { sum, most } = limit;
    const least = own.up(barred, sum.amounts, effort);
    const slack = most - least[own.root];
    if (slack < 0) return 0n;
    const excess = -own.up(barred, sum.negated.amounts, effort)[own.root] - most;
    if (excess <= 0) continue;
    binding.push({ limit, isLoose: excess < slack });
    rows.push({ most, least, through: own.down(least, effort) });
  }
  if (!rows.length) return countWays(own, weights, effort);
  // If few models break a limit, it is quicker to count those and subtract. The same goes for a
  // range, whose two ends then become limits on one sum.
  const kept = binding.map(each => each.limit);
  const turned =
    kept.find(a => kept.some(b => b.sum === a.sum.negated)) ??
    (kept.length === 1 && binding[0].isLoose && kept[0]);
  if (turned) {
    const rest = { barred, limits: kept.filter(limit => limit !== turned) };
    const breaking = narrowed(rest, [], [{ sum: turned.sum.negated, most: -turned.most - 1 }]);
    return countPart(own, rest, sizes, effort) - countPart(own, breaking, sizes, effort);
  }
  return countWithin(own, rows, weights, effort);
}

/** @param {import("./scope.js").Scope} scope @param {boolean} isWithoutAbnormal @param {Effort} effort */
export function count(scope, isWithoutAbnormal, effort) {
  const own = (isWithoutAbnormal && withoutAbnormal) || projected || circuit;
  const sizes = Array(LEAVES).fill(1n);
  const lacking = own.lacking.flatMap(leavesOf);
  /** @param {Part} part */
  const needsMore = ({ barred, limits }) =>
    lacking.some(leaf => barred[leaf] || limits.some(({ sum }) => sum.amounts[leaf]));
  if (scope.parts.some(needsMore))
    throw new Error("this count leaves some names out, so no choice or bound may depend on those");
  /** @param {number} leaf */
  const partsWith = leaf => scope.parts.map(part => narrowed(part, rivalsOf(leaf)));
  for (const item of codedItems.filter(({ slots }) => !own.lacking.includes(slots[0]))) {
    for (const [place, cell] of item.cells.entries()) {
      const leaf = item.first + place;
      const size = item.domain.sizeOf(scope.allowed(item, cell));
      if (size === null && cheapest(partsWith(leaf), NOTHING, effort))
        throw new Error(`there are infinitely many models, since ${item.name} has no end of values`);
      sizes[leaf] = size ?? 0n;
    }
  }
  return String(scope.parts.reduce((total, part) => total + countPart(own, part, sizes, effort), 0n));
}
