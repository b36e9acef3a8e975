// What the visitor has decided. All of it lives in the address, after the #.
// `budget` limits the quantity that `by` names, and `budget.kg` limits kg.

import { quoted } from "./catalogue.js";
import { isDecimal } from "./numbers.js";
import { rivalsAmong } from "./rivals.js";

export const formulasOf = decisions => decisions.map(decision => decision.formula);

export class State {
  constructor(catalogue, hash) {
    const fields = new URLSearchParams(hash.slice(1));
    const named = name => catalogue.quantities.find(quantity => quantity.name === name);
    this.choices = [];
    this.budgets = new Map(); // from a quantity to the decision that limits it
    this.unknown = []; // names in an old link that the base no longer has
    [this.firstQuantity] = catalogue.quantities;
    const by = fields.get("by") ?? this.firstQuantity?.name;
    this.quantity = named(by) ?? this.firstQuantity;
    if (by !== undefined && !named(by)) this.unknown.push(by);
    for (const [key, value] of fields) {
      if (key === "yes" || key === "no") {
        const choice = catalogue.find(value, key === "yes");
        if (!choice) this.unknown.push(value);
        else if (!this.choices.includes(choice)) this.choices.push(choice);
      } else if (value && /^budget($|\.)/.test(key)) {
        const quantity = named(key === "budget" ? by : key.slice("budget.".length));
        if (quantity && isDecimal(value)) this.limit(quantity, value);
        else this.unknown.push(`a budget of ${value}`);
      }
    }
    this.completes = fields.has("complete");
  }

  get hash() {
    const fields = new URLSearchParams(this.choices.map(c => [c.holds ? "yes" : "no", c.atom]));
    if (this.quantity !== this.firstQuantity || this.budgets.has(this.quantity)) fields.append("by", this.quantity.name);
    for (const { quantity, amount } of this.budgets.values())
      fields.append(quantity === this.quantity ? "budget" : `budget.${quantity.name}`, amount);
    if (this.completes) fields.append("complete", "");
    return `#${fields}`;
  }

  // Lists the choices and the budgets, each with its `formula` and its `label`.
  decisions(but = []) {
    return [...this.choices, ...this.budgets.values()].filter(decision => !but.includes(decision));
  }

  // Lists the choices that would give way to this one.
  replacedBy(choice) {
    const rivals = rivalsAmong(this.choices)(choice);
    return this.choices.filter(other => other.item === choice.item || rivals.includes(other));
  }

  choose(choice) {
    this.takeBack(this.replacedBy(choice));
    this.choices.push(choice);
  }

  // Sets a budget, or with null lifts it.
  limit(quantity, amount) {
    if (amount === null) return this.budgets.delete(quantity);
    const formula = `${quoted(quantity.name)} <= ${amount}`, label = `${quantity.label} up to ${quantity.budgetText(amount)}`;
    this.budgets.set(quantity, { quantity, amount, formula, label });
  }

  takeBack(decisions) {
    const formulas = new Set(formulasOf(decisions));
    this.choices = this.choices.filter(choice => !formulas.has(choice.formula));
    for (const { quantity } of decisions) this.budgets.delete(quantity);
  }
}
