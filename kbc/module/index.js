// The module's interface. Each question takes the body of the server's route of that name, and
// returns its JSON.

import { choicesOf, conditionOf, quantityOf } from "./choices.js";
import { count } from "./count.js";
import { data } from "./data.js";
import { Effort, ifQuick } from "./effort.js";
import { ZERO, quantityNamed } from "./items.js";
import { optimize } from "./optimize.js";
import { options } from "./options.js";
import { checked } from "./requests.js";
import { Scope } from "./scope.js";
import { whyNot } from "./why_not.js";

const WAYS_TO_UNDO = 10;

/** @type {(limit: number | "all") => number} */
const mostOf = limit => (limit === "all" ? Infinity : limit);

/** @type {(asked: Record<string, any>) => import("./optimize.js").Goal[]} */
function goalsOf(asked) {
  const named = ["minimize", "maximize"].flatMap(sense =>
    [asked[sense] ?? []].flat().map(text => [sense, text]),
  );
  if (asked.objectives && named.length)
    throw new Error("'objectives' goes with neither 'minimize' nor 'maximize'");
  /** @type {string[][]} */
  const pairs = asked.objectives ?? named;
  if (pairs.length)
    return pairs.map(([sense, text]) => ({ quantity: quantityOf(text), maximizes: sense === "maximize" }));
  const own = data.objectives.map(([sense, name]) => ({
    quantity: quantityNamed.get(name) ?? ZERO,
    maximizes: sense === "maximize",
  }));
  // A server would now break the fewest soft rules, and the module has no rules.
  if (!own.length && !asked.preferred)
    throw new Error('name a quantity to minimize or maximize, or give minimize: "0"');
  return own.length ? own : [{ quantity: ZERO, maximizes: false }];
}

export default {
  base: data.base,
  version: data.version,

  /** @param {object} [body] */
  options(body) {
    const { given, cost, brief = false, limit = WAYS_TO_UNDO } = checked("options", body);
    const choices = choicesOf(given);
    const effort = new Effort();
    const reply = options(
      new Scope(choices, effort),
      cost === undefined ? null : quantityOf(cost),
      brief,
      effort,
    );
    return reply.consistent
      ? reply
      : { ...reply, ...ifQuick(own => whyNot({}, choices, mostOf(limit), own)) };
  },

  /** @param {object} [body] */
  count(body) {
    const { given, unweighted = false, without_abnormal = false } = checked("count", body);
    const effort = new Effort();
    if (data.isWeighted && !unweighted)
      throw new Error("only a server weighs the models; give unweighted: true");
    return { count: count(new Scope(choicesOf(given), effort), without_abnormal, effort) };
  },

  /** @param {object} [body] */
  optimize(body) {
    const asked = checked("optimize", body);
    const { given, limit = 1, preferred = false, itemized = false } = asked;
    const effort = new Effort();
    const how = { most: mostOf(limit), isPreferred: preferred, isItemized: itemized };
    return optimize(new Scope(choicesOf(given), effort), goalsOf(asked), how, effort);
  },

  /** @param {object} body */
  whyNot(body) {
    const { formula, given, limit = WAYS_TO_UNDO } = checked("whyNot", body);
    if (formula === undefined) throw new Error("'formula' is missing; give what is wanted, as text");
    return whyNot(conditionOf(formula), choicesOf(given), mostOf(limit), new Effort());
  },
};
