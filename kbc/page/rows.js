// The list or tree of items. Only what is unfolded is made, a page at a time, so size costs nothing.

import { amountText, make } from "./dom.js";
import { field } from "./field.js";

const PAGE = 100;
const UNFOLDED = 60; // The tree starts with about this many rows.
const KINDS = { alternative: "exactly one of", or: "at least one of" };
const WORDS = { filled: "filled in", open: "", unknown: "" };
const word = state => WORDS[state] ?? state;

export class Rows {
  // `onPick` gets the choice that was clicked, and `onEnter` what was put into a field.
  constructor(list, onPick, onEnter) {
    Object.assign(this, { list, onPick, onEnter, painters: [], outlook: null });
  }

  showTree(roots) {
    this.unfolded = new Set();
    let rows = roots.length;
    for (const queue = [...roots]; queue.length; ) {
      const item = queue.shift();
      if (!item.children.length || (item.parent && rows + item.children.length > UNFOLDED)) continue;
      this.unfolded.add(item);
      rows += item.children.length;
      queue.push(...item.children.slice(0, PAGE));
    }
    this.#show(roots, true);
  }

  showMatches(items) {
    this.#show(items, false);
  }

  paint(outlook) {
    this.outlook = outlook;
    for (const painter of this.painters) painter(outlook);
  }

  #show(items, isTree) {
    this.painters = [];
    this.list.replaceChildren();
    this.#paged(this.list, items, (item, at) => this.#item(item, isTree, items[at - 1]), "li");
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
      };
      const text = `Show more (${left.toLocaleString("en")} left)`;
      const more = make(tag, { className: "more" }, make("button", { onclick }, text));
      parent.append(more);
    }
    return made;
  }

  #painted(element, painter) {
    this.painters.push(painter);
    if (this.outlook) painter(this.outlook);
    return element;
  }

  #item(item, isTree, previous) {
    const row = item.isVariable ? this.#variable(item) : this.#atom(item);
    const entry = make("li", {}, row), { feature, parent } = item;
    if (feature && !isTree && parent) row.append(make("span", { className: "note place" }, `in ${parent.name}`));
    if (!feature || !isTree) return entry;
    if (parent && previous?.feature.group !== feature.group)
      entry.prepend(make("div", { className: "note group" }, KINDS[feature.kind] ?? feature.kind));
    row.prepend(item.children.length ? this.#folder(item, entry) : make("span", { className: "fold" }));
    return entry;
  }

  #folder(item, entry) {
    const button = make("button", { className: "fold", ariaLabel: `Features of ${item.name}` });
    const children = make("ul");
    const unfold = isOpen => {
      if (isOpen && !children.firstChild) {
        const members = item.children.toSorted((a, b) => a.feature.group - b.feature.group);
        this.#paged(children, members, (each, at) => this.#item(each, true, members[at - 1]), "li");
        entry.append(children);
      }
      button.ariaExpanded = isOpen;
      children.hidden = !isOpen;
    };
    button.onclick = () => unfold(children.hidden);
    unfold(this.unfolded.has(item));
    return button;
  }

  #atom(item) {
    const [yes, no] = item.choices, tag = make("span", { className: "tag" });
    const toggle = make("button", { className: "switch", role: "switch" }, make("span", { className: "name" }, item.name), tag);
    const without = make("button", { className: "without", ariaLabel: `Rule out ${item.name}` }, "rule out");
    // A switch that is forced on is clicked to ask why it cannot be off.
    toggle.onclick = () => this.onPick(row.dataset.state === "forced" ? no : yes);
    without.onclick = () => this.onPick(no);
    const row = make("div", { className: "row" }, toggle, without);
    return this.#painted(row, outlook => {
      const { choice, state } = outlook.standing(item), extra = outlook.extra(yes);
      const isRuledOut = state === "chosen" && choice === no;
      row.dataset.state = isRuledOut ? "ruled-out" : state;
      toggle.ariaChecked = choice === yes;
      without.ariaPressed = isRuledOut;
      without.hidden = state === "forced" || state === "excluded";
      tag.textContent = isRuledOut ? "ruled out" : word(state) || (extra ? `+${amountText(extra)}` : "");
    });
  }

  #variable(item) {
    if (item.domain) {
      const { row, paint } = field(item, this.onEnter, word);
      return this.#painted(row, paint);
    }
    const values = make("div", { className: "values" });
    this.#paged(values, item.choices, choice => this.#value(choice), "span");
    const name = make("span", { className: "name" }, item.name);
    return make("div", { className: "row variable", role: "group", ariaLabel: item.name }, name, values);
  }

  #value(choice) {
    const tag = make("span", { className: "tag" }), onclick = () => this.onPick(choice);
    const button = make("button", { className: "value", onclick }, make("span", { className: "name" }, choice.key), tag);
    return this.#painted(button, outlook => {
      const standing = outlook.standing(choice.item), extra = outlook.extra(choice);
      let state = outlook.isPossible(choice) === false ? "excluded" : "open";
      // The other values of a chosen variable may well be possible in its place.
      if (standing.state === "chosen") state = "unknown";
      if (standing.choice === choice) state = standing.state;
      button.dataset.state = state;
      button.ariaPressed = standing.choice === choice;
      tag.textContent = word(state) || (extra ? `+${amountText(extra)}` : "");
    });
  }
}
