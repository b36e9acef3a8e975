// What the server has said of the current choices, and so where each item and value stands.

import { isOneValue } from "./values.js";

export class Outlook {
  // `epoch` is another whenever the choices were replaced as a whole.
  constructor(choices, quantity, epoch) {
    Object.assign(this, { quantity, epoch });
    this.left = new Map(); // This has what the other choices leave of each field.
    this.chosen = new Map(choices.map(choice => [choice.item, choice]));
    this.options = this.cheapest = this.lowest = this.model = null; // These are null until known.
  }

  // Notes what a reply of options leaves of a field.
  learn(item, { ranges, options, others = [], cheapest }) {
    const { name, domain } = item;
    const ofText = () => ({ names: options[name], hasOthers: others.includes(name), cheapest: cheapest?.[name] });
    this.left.set(item, domain.kind === "text" ? ofText() : { ranges: ranges[name] });
  }

  // Says whether the choices and rules exclude some value of a variable.
  losesAValue(item) {
    if (!item.domain) return item.choices.some(choice => this.isPossible(choice) === false);
    const left = this.left.get(item);
    if (!left) return false;
    if (left.names) return !left.hasOthers || left.names.length < item.domain.names.length;
    const ends = ranges => JSON.stringify(ranges, ["low", "high", "low_open", "high_open"]);
    return ends(left.ranges) !== ends(item.domain.ranges);
  }

  isPossible(choice) {
    return this.options?.[choice.item.name]?.some(value => String(value) === choice.key);
  }

  // Returns the value that the item has, and why: chosen, forced, excluded, filled or open.
  standing(item) {
    const chosen = this.chosen.get(item);
    if (chosen) return { choice: chosen, state: "chosen" };
    if (item.domain) return this.#standingOfField(item);
    const keyed = value => item.choices.find(choice => choice.key === String(value));
    const left = this.options?.[item.name];
    if (left?.length === 1)
      return { choice: keyed(left[0]), state: left[0] === false ? "excluded" : "forced" };
    const filled = this.model?.[item.name];
    if (filled !== undefined && filled !== false) return { choice: keyed(filled), state: "filled" };
    return { state: left ? "open" : "unknown" };
  }

  #standingOfField(item) {
    const left = this.left.get(item), filled = this.model?.[item.name];
    const having = (value, state) => ({ choice: item.choiceOf(String(value)), state });
    if (left?.ranges?.length === 1 && isOneValue(left.ranges[0])) return having(left.ranges[0].low, "forced");
    if (left?.names?.length === 1 && !left.hasOthers) return having(left.names[0], "forced");
    return filled === undefined ? { state: left ? "open" : "unknown" } : having(filled, "filled");
  }

  // Returns how much the lowest total rises with this value, as exact text; or null.
  extra(choice) {
    const total = this.cheapest?.[choice.item.name]?.[choice.key];
    if (typeof total !== "string" || total === this.lowest) return null;
    const parts = [total, this.lowest].map(text => text.split("."));
    const places = Math.max(...parts.map(([, fraction = ""]) => fraction.length));
    const [more, less] = parts.map(([whole, fraction = ""]) => BigInt(whole + fraction.padEnd(places, "0")));
    const digits = String(more - less).padStart(places + 1, "0");
    const fraction = digits.slice(digits.length - places).replace(/0+$/, "");
    return digits.slice(0, digits.length - places) + (fraction && `.${fraction}`);
  }
}
