// What the server has said of the current choices, and so where each item and value stands.

export class Outlook {
  constructor(choices) {
    this.chosen = new Map(choices.map(choice => [choice.item, choice]));
    this.options = this.cheapest = this.lowest = this.model = null; // These are null until known.
  }

  isPossible(choice) {
    return this.options?.[choice.item.name]?.some(value => String(value) === choice.key);
  }

  // Returns the value that the item has, and why: chosen, forced, excluded, filled or open.
  standing(item) {
    const chosen = this.chosen.get(item);
    if (chosen) return { choice: chosen, state: "chosen" };
    const keyed = value => item.choices.find(choice => choice.key === String(value));
    const left = this.options?.[item.name];
    if (left?.length === 1)
      return { choice: keyed(left[0]), state: left[0] === false ? "excluded" : "forced" };
    const filled = this.model?.[item.name];
    if (filled !== undefined && filled !== false) return { choice: keyed(filled), state: "filled" };
    return { state: left ? "open" : "unknown" };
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
