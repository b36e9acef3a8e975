// The figures at the top: how many configurations remain, and the lowest total of each quantity.
// What is recommended looks selected, so the cost with all of that stands there too.

import { byId, make } from "./dom.js";
import { amountText, valueText } from "./numbers.js";

function countNodes(text) {
  if (text.length <= 15) return [amountText(text)];
  return [`about ${valueText(`${text[0]}.${text.slice(1, 3)}`)} × 10`, make("sup", {}, String(text.length - 1))];
}

// The key of a figure is one of these, or the quantity whose lowest total it is.
export const COUNT = Symbol("count");
export const RECOMMENDED = Symbol("recommended");

export class Totals {
  constructor({ quantities, hasDefaults }, cost) {
    const titles = new Map([[COUNT, "configurations"]]);
    for (const quantity of quantities) {
      titles.set(quantity, `lowest ${quantity.label}`);
      if (quantity === cost && hasDefaults) titles.set(RECOMMENDED, "as recommended");
    }
    this.cost = cost;
    this.amounts = new Map();
    this.cells = new Map([...titles.keys()].map(figure => [figure, make("dd", {}, "…")]));
    const entry = ([figure, title]) => {
      // A phone has room for two figures and a bit. The summary has the other quantities.
      const isMinor = figure === COUNT ? titles.has(RECOMMENDED) : figure !== cost && figure !== RECOMMENDED && titles.size > 3;
      return make("div", { className: isMinor ? "minor" : "" }, make("dt", {}, title), this.cells.get(figure));
    };
    byId("totals").replaceChildren(...[...titles].map(entry));
  }

  showCount(count, isBound) {
    this.cells.get(COUNT).replaceChildren(isBound && count !== "0" ? "at most " : "", ...countNodes(count));
  }

  showAmount(figure, total) {
    const quantity = figure === RECOMMENDED ? this.cost : figure;
    this.amounts.set(this.cells.get(figure), { quantity, total });
    this.redraw();
  }

  showUnknown(figure, reason) {
    const isInfinite = figure === COUNT && reason.includes("infinitely many");
    Object.assign(this.cells.get(figure), isInfinite ? { textContent: "infinitely many" } : { textContent: "unknown", title: reason });
  }

  // A later reply may give a quantity more decimals. Only what differs is written, since a screen reader speaks it.
  redraw() {
    for (const [cell, { quantity, total }] of this.amounts) {
      const text = total ? quantity.text(total) : "none";
      if (cell.textContent !== text) cell.textContent = text;
    }
  }
}
