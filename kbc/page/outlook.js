// What the back end has said of the current choices, and so where each item and value stands.
//
// To know what could replace a choice, the page needs a *comparison*: the options without that choice.
// If it has not come yet, a result names it in `lacks`, and the page asks for it once the row is in view.

import { own } from "./catalogue.js";
import { differenceOf, isDecimal, isPositive } from "./numbers.js";
import { rivalsAmong } from "./rivals.js";
import { formulasOf } from "./state.js";
import { isOneValue } from "./values.js";

const allows = (reply, choice) => own(reply?.options, choice.item.name)?.some(value => String(value) === choice.key);

function lowestWith(reply, choice) {
  const total = own(own(reply.cheapest, choice.item.name), choice.key);
  return isDecimal(total) ? total : null;
}

function leftIn(reply, { name, domain }) {
  if (!reply?.consistent) return undefined;
  if (domain.kind !== "text") return { ranges: reply.ranges[name] };
  return { names: reply.options[name], hasOthers: Boolean(reply.others?.includes(name)), cheapest: own(reply.cheapest, name) };
}

// Returns the choice for a value of a reply.
export const choiceFor = (item, value) =>
  item.domain ? item.choiceOf(String(value)) : item.choices.find(choice => choice.key === String(value));

export class Outlook {
  constructor(state) {
    this.epoch = state; // changes whenever all the choices are replaced
    this.quantity = state.quantity;
    this.budget = state.budgets.get(state.quantity);
    this.chosen = new Map(state.choices.map(choice => [choice.item, choice]));
    this.rivalsOf = rivalsAmong(state.choices);
    this.reply = this.model = null; // null until the options, and a completion, are known
    this.comparisons = new Map(); // A comparison that failed has null.
  }

  // Returns the `reply` of options without these decisions, or what it `lacks`.
  #without(decisions) {
    const key = JSON.stringify(formulasOf(decisions).sort());
    return this.comparisons.has(key) ? { reply: this.comparisons.get(key) } : { lacks: { key, decisions } };
  }

  // Returns the values of a field that the other choices have `left`.
  leftOf(item) {
    const { reply, lacks } = this.chosen.has(item) ? this.#without([this.chosen.get(item)]) : this;
    return { left: leftIn(reply, item), lacks };
  }

  // Says whether the choices and rules exclude some value of a variable.
  losesAValue(item) {
    if (!item.domain) return item.choices.some(choice => allows(this.reply, choice) === false);
    const { left } = this.leftOf(item);
    if (!left) return false;
    if (left.names) return !left.hasOthers || left.names.length < item.domain.names.length;
    const ends = ranges => JSON.stringify(ranges, ["low", "high", "low_open", "high_open"]);
    return ends(left.ranges) !== ends(item.domain.ranges);
  }

  // Returns the value that the item has, and why: chosen, forced, excluded, recommended, filled or open.
  standing(item) {
    const chosen = this.chosen.get(item);
    if (chosen) return { choice: chosen, state: "chosen" };
    const having = (value, state) => ({ choice: choiceFor(item, value), state }), only = this.#onlyValue(item);
    if (only !== undefined) return having(only, only === false ? "excluded" : "forced");
    // A switch is off anyway, and one recommended feature would mark all its siblings as not recommended.
    const recommended = own(this.reply?.recommended, item.name), value = own(this.model, item.name) ?? recommended ?? false;
    if (value !== false) return having(value, value === recommended ? "recommended" : "filled");
    return { state: this.reply ? "open" : "unknown" };
  }

  #onlyValue(item) {
    const { ranges, names, hasOthers } = item.domain ? (leftIn(this.reply, item) ?? {}) : { names: own(this.reply?.options, item.name) };
    if (ranges?.length === 1 && isOneValue(ranges[0])) return ranges[0].low;
    return names?.length === 1 && !hasOthers ? names[0] : undefined;
  }

  // Says what a click on a listed value would give. The `state` is open, excluded or unknown. An open value
  // may have a `difference` in the lowest total, and an excluded one may be `over` the budget by some amount.
  offer(choice) {
    const rivals = this.rivalsOf(choice);
    const open = total => ({ state: "open", difference: total && this.reply?.lowest && differenceOf(total, this.reply.lowest) });
    if (!rivals.length && !this.reply) return { state: "unknown" };
    if (!rivals.length && allows(this.reply, choice)) return open(lowestWith(this.reply, choice));
    if (!rivals.length && !this.budget) return { state: "excluded" };
    // The budget is left out and applied here, since the lowest total then also tells by how much it is passed.
    const { reply, lacks } = this.#without(this.budget ? [...rivals, this.budget] : rivals);
    if (!reply) return { state: rivals.length ? "unknown" : "excluded", lacks };
    if (!reply.consistent || !allows(reply, choice)) return { state: "excluded" };
    const total = lowestWith(reply, choice);
    if (!this.budget) return open(total);
    const over = total && differenceOf(total, this.budget.amount);
    if (over && isPositive(over)) return { state: "excluded", over };
    return !rivals.length ? { state: "excluded" } : total ? open(total) : { state: "unknown" };
  }
}
