// The switch of an atom and the button of a value. Each comes with a function to `paint` it with,
// which returns any comparison that the outlook lacks for it.

import { helpNodes, make } from "./dom.js";

const MOST_INSIDE = 3;
const STATE_WORDS = { filled: "filled in", "ruled-out": "ruled out", open: "", unknown: "" };
export const stateWord = state => STATE_WORDS[state] ?? state;

// While a comparison is on its way the old text keeps its room, so that no button moves under the pointer.
function paintTag(tag, state, { difference, over, lacks }, { quantity }) {
  const isWaiting = Boolean(lacks) && (state === "unknown" || tag.classList.contains("passed"));
  tag.classList.toggle("stale", isWaiting);
  if (isWaiting) return;
  tag.classList.toggle("passed", Boolean(over));
  const price = difference && state !== "filled" ? quantity.differenceText(difference) : "";
  tag.textContent = over ? `${quantity.text(over)} over budget` : [stateWord(state), price].filter(Boolean).join(" ");
}

// `onPick` gets the choice that a click means.
export function atomSwitch(item, onPick) {
  const [yes, no] = item.choices, tag = make("span", { className: "tag" });
  const words = make("span", {}, make("span", { className: "name" }, item.label), tag, ...helpNodes(item.help));
  const toggle = make("button", { className: "switch", role: "switch" }, words);
  const without = make("button", { className: "without", ariaLabel: `Rule out ${item.label}` }, "rule out");
  // A click turns a recommended switch off. On a forced one it asks why that cannot be.
  toggle.onclick = () => onPick(["forced", "recommended"].includes(row.dataset.state) ? no : yes);
  without.onclick = () => onPick(no);
  const row = make("div", { className: "row" }, toggle, without);
  const paint = outlook => {
    const standing = outlook.standing(item), isRuledOut = standing.state === "chosen" && standing.choice === no;
    const offer = standing.state === "chosen" ? {} : outlook.offer(yes);
    const state = isRuledOut ? "ruled-out" : standing.choice === yes ? standing.state : offer.state;
    row.dataset.state = state;
    toggle.ariaChecked = standing.choice === yes;
    without.ariaPressed = isRuledOut;
    without.hidden = standing.state === "forced" || standing.state === "excluded";
    paintTag(tag, state, offer, outlook);
    return offer.lacks;
  };
  return { element: row, paint };
}

export function valueButton(choice, onPick) {
  const tag = make("span", { className: "tag" }), name = make("span", { className: "name" }, choice.text);
  const button = make("button", { className: "value", onclick: () => onPick(choice) }, name, tag, ...helpNodes(choice.help));
  const paint = outlook => {
    const standing = outlook.standing(choice.item), isOn = standing.choice === choice;
    const offer = isOn && standing.state === "chosen" ? {} : outlook.offer(choice);
    button.dataset.state = isOn ? standing.state : offer.state;
    button.ariaPressed = isOn;
    paintTag(tag, button.dataset.state, offer, outlook);
    return offer.lacks;
  };
  return { element: button, paint };
}

// Names the last features that are on in a branch, for when it is folded.
export function insideNote(item) {
  const note = make("span", { className: "note inside" });
  const paint = outlook => {
    const isOn = each => outlook.standing(each).choice?.holds, ends = [];
    for (let each, stack = isOn(item) ? [item] : []; ends.length <= MOST_INSIDE && (each = stack.pop()); ) {
      const next = each.branch.filter(isOn);
      if (!next.length && each !== item) ends.push(each.label);
      for (const child of next.reverse()) stack.push(child);
    }
    note.textContent = ends.map((label, at) => (at < MOST_INSIDE ? label : "…")).join(", ");
  };
  return { element: note, paint };
}
