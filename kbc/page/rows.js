// The list or tree of items. Only unfolded rows are made, a page at a time, to suit large bases.

import { atomSwitch, insideNote, valueButton } from "./controls.js";
import { helpNodes, make } from "./dom.js";
import { field } from "./field.js";
import { amountText } from "./numbers.js";

const PAGE = 100;
const UNFOLDED = 60; // The tree starts with about this many rows.
const NEAR = 0.25; // A row counts as in view within this share of the window's height.
const KINDS = { alternative: "exactly one of", or: "at least one of" };

export class Rows {
  // `onPick` gets the choice that was clicked, and `onEnter` what was put into a field.
  // `onReveal` is called when other rows have come to be shown.
  constructor(list, onPick, onEnter, onReveal) {
    Object.assign(this, { list, onPick, onEnter, onReveal, controls: [], outlook: null });
  }

  showTree(roots) {
    this.unfolded = new Set();
    let rows = roots.length;
    for (const queue = [...roots]; queue.length; ) {
      const item = queue.shift();
      if (!item.branch.length || (item.parent && rows + item.branch.length > UNFOLDED)) continue;
      this.unfolded.add(item);
      rows += item.branch.length;
      queue.push(...item.branch.slice(0, PAGE));
    }
    this.#show(roots, true);
  }

  showMatches(items) {
    this.#show(items, false);
  }

  paint(outlook) {
    this.outlook = outlook;
    for (const control of this.controls) control.lacks = control.paint(outlook);
  }

  // Paints only what has been waiting for this comparison.
  paintCompared(key) {
    for (const control of this.controls) if (control.lacks?.key === key) control.lacks = control.paint(this.outlook);
  }

  // Lists the comparisons that the rows in view lack, each once.
  lackingInView() {
    const isInView = ({ height, top, bottom }) => height && bottom > -NEAR * innerHeight && top < (1 + NEAR) * innerHeight;
    const waiting = this.controls.filter(({ lacks, element }) => lacks && isInView(element.getBoundingClientRect()));
    return [...new Map(waiting.map(({ lacks }) => [lacks.key, lacks])).values()];
  }

  #show(items, isTree) {
    this.controls = [];
    this.list.replaceChildren();
    this.#paged(this.list, items, (item, at) => this.#item(item, isTree, items[at - 1]), "li");
    this.onReveal();
  }

  #paged(parent, things, makeOne, tag, start = 0) {
    const made = things.slice(start, start + PAGE).map((each, at) => makeOne(each, start + at));
    parent.append(...made);
    const left = things.length - start - PAGE;
    if (left > 0) {
      const onclick = () => {
        more.remove();
        const [first] = this.#paged(parent, things, makeOne, tag, start + PAGE);
        (first.querySelector("input, button") ?? first).focus();
        this.onReveal();
      };
      const more = make(tag, { className: "more" }, make("button", { onclick }, `Show more (${amountText(String(left))} left)`));
      parent.append(more);
    }
    return made;
  }

  #kept(control) {
    this.controls.push(control);
    if (this.outlook) control.lacks = control.paint(this.outlook);
    return control.element;
  }

  #item(item, isTree, previous) {
    const row = item.isVariable ? this.#variable(item) : this.#kept(atomSwitch(item, this.onPick));
    const entry = make("li", {}, row), { feature, parent, heading } = item;
    if (parent && (!isTree || (item.isRoot && parent.parent))) row.append(make("span", { className: "note place" }, `in ${parent.label}`));
    if (!isTree) return entry;
    if (heading && heading !== previous?.heading) entry.prepend(make(item.isRoot ? "h2" : "h3", { className: "section" }, heading));
    if (!feature) return entry;
    if (!item.isRoot && previous?.feature.group !== feature.group)
      entry.prepend(make("div", { className: "note group" }, KINDS[feature.kind] ?? feature.kind));
    row.prepend(item.branch.length ? this.#folder(item, entry, row) : make("span", { className: "fold" }));
    return entry;
  }

  #folder(item, entry, row) {
    const button = make("button", { className: "fold", ariaLabel: `Features of ${item.label}` });
    const children = make("ul"), toggle = row.querySelector(".switch");
    const inside = this.#kept(insideNote(item));
    toggle?.lastChild.append(inside);
    const unfold = isOpen => {
      if (isOpen && !children.firstChild) {
        this.#paged(children, item.branch, (each, at) => this.#item(each, true, item.branch[at - 1]), "li");
        entry.append(children);
      }
      button.ariaExpanded = isOpen;
      [children.hidden, inside.hidden] = [!isOpen, isOpen];
    };
    button.onclick = () => (unfold(children.hidden), this.onReveal());
    // Switching a feature on unfolds it, since its children are chosen next.
    toggle?.addEventListener("click", () => row.dataset.state === "open" && unfold(true));
    unfold(this.unfolded.has(item));
    return button;
  }

  #variable(item) {
    if (item.domain) return this.#kept(field(item, this.onEnter));
    const values = make("div", { className: "values" }, ...helpNodes(item.help));
    this.#paged(values, item.choices, choice => this.#kept(valueButton(choice, this.onPick)), "span");
    const name = make("span", { className: "name" }, item.label);
    return make("div", { className: "row variable", role: "group", ariaLabel: item.label }, name, values);
  }
}
