// The figures at the top: how many configurations remain, and the lowest total of each quantity.

import { byId, make } from "./dom.js";
import { amountText, valueText } from "./numbers.js";

function countNodes(text) {
  if (text.length <= 15) return [amountText(text)];
  return [`about ${valueText(`${text[0]}.${text.slice(1, 3)}`)} × 10`, make("sup", {}, String(text.length - 1))];
}

// Each figure is pending until it is shown. The cell of the count is under null.
export class Totals {
  constructor(quantities) {
    this.cells = new Map([null, ...quantities].map(quantity => [quantity, make("dd", {}, "…")]));
    const entry = ([quantity, cell]) =>
      make("div", { title: quantity?.help ?? "" }, make("dt", {}, quantity ? `lowest ${quantity.label}` : "configurations"), cell);
    byId("totals").replaceChildren(...[...this.cells].map(entry));
    this.lowest = new Map();
  }

  showCount(count) {
    this.cells.get(null).replaceChildren(...countNodes(count));
  }

  showLowest(quantity, total) {
    quantity.learn([total]);
    this.lowest.set(quantity, total);
    this.redraw();
  }

  showUnknown(quantity, reason) {
    const isInfinite = !quantity && reason.includes("infinitely many");
    Object.assign(this.cells.get(quantity), isInfinite ? { textContent: "infinitely many" } : { textContent: "unknown", title: reason });
  }

  // A later reply may give a quantity more decimals. A screen reader speaks each change, so there is no idle one.
  redraw() {
    for (const [quantity, total] of this.lowest) {
      const cell = this.cells.get(quantity), text = total ? quantity.text(total) : "none";
      if (cell.textContent !== text) cell.textContent = text;
    }
  }
}
