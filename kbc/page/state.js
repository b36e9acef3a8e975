// What the user has decided. All of it lives in the address, after the #.

import { quoted } from "./catalogue.js";
import { amountText } from "./dom.js";

export const isAmount = text => /^-?\d+(\.\d+)?$/.test(text);

export class State {
  constructor(catalogue, hash) {
    const fields = new URLSearchParams(hash.slice(1));
    this.choices = [];
    this.unknown = []; // This is what an old link names, and the base no longer has.
    for (const [sign, atom] of fields) {
      if (sign !== "yes" && sign !== "no") continue;
      const choice = catalogue.find(atom, sign === "yes");
      if (!choice) this.unknown.push(atom);
      else if (!this.choices.includes(choice)) this.choices.push(choice);
    }
    this.quantity = fields.get("by") ?? catalogue.quantities[0];
    this.budget = fields.get("budget") ?? "";
    if (this.quantity !== undefined && !catalogue.quantities.includes(this.quantity)) {
      this.unknown.push(this.quantity);
      [this.quantity, this.budget] = [catalogue.quantities[0], ""];
    }
    if (this.budget && !(this.quantity && isAmount(this.budget))) {
      this.unknown.push(`a budget of ${this.budget}`);
      this.budget = "";
    }
    this.completes = fields.has("complete");
    this.isDefault = () => this.quantity === catalogue.quantities[0] && !this.budget;
  }

  get hash() {
    const fields = new URLSearchParams(this.choices.map(c => [c.holds ? "yes" : "no", c.atom]));
    if (!this.isDefault()) fields.append("by", this.quantity);
    if (this.budget) fields.append("budget", this.budget);
    if (this.completes) fields.append("complete", "");
    return `#${fields}`;
  }

  // Lists the choices and the budget, each with its `formula` and its `label`.
  decisions(but = null) {
    const decisions = this.choices.filter(choice => choice.item !== but);
    if (!this.budget) return decisions;
    const formula = `${quoted(this.quantity)} <= ${this.budget}`;
    const label = `${this.quantity} up to ${amountText(this.budget)}`;
    return [...decisions, { formula, label, isBudget: true }];
  }

  takeBack(decisions) {
    const formulas = new Set(decisions.map(decision => decision.formula));
    this.choices = this.choices.filter(choice => !formulas.has(choice.formula));
    if (decisions.some(decision => decision.isBudget)) this.budget = "";
  }

  choose(choice) {
    this.choices = [...this.choices.filter(other => other.item !== choice.item), choice];
  }
}
