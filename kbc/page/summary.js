// The summary at the end of the page: each item with its amounts, the bundles and the totals.
// It is all that is printed.

import { own } from "./catalogue.js";
import { stateWord } from "./controls.js";
import { byId, make } from "./dom.js";
import { amountText, sumOf } from "./numbers.js";
import { choiceFor } from "./outlook.js";

const MOST_LINES = 200; // A model may have thousands of features. Paper gets them all.
const MOST_IN_A_BUNDLE = 3; // A term with more names than this is described by those that hold.

// Adds up the items of a solution by the names that they are of. The `amounts` go from quantity to amount.
function chargesOf({ items, quantities }, solution) {
  const charges = new Map();
  for (const quantity of quantities)
    for (const { of, amount } of own(solution?.items, quantity.name) ?? []) {
      const shown = of.map(name => items.get(name)).filter(Boolean);
      // A term of abnormality atoms alone counts towards the total, but has no name to show.
      const key = shown.length === 1 ? shown[0] : of.length ? JSON.stringify(shown.map(item => item.name)) : "base";
      if (!charges.has(key)) charges.set(key, { of: shown, amounts: new Map() });
      const { amounts } = charges.get(key);
      amounts.set(quantity, sumOf(amounts.get(quantity) ?? "0", amount));
    }
  return charges;
}

// A feature's label also names the part of the product that it is in: its ancestor just below the root.
function featureLabel(item) {
  let part = item;
  while (part.parent?.parent) part = part.parent;
  return part === item ? item.label : `${part.label}: ${item.label}`;
}

// Each line has a `label`, and may have a `heading`, a `state` and `amounts`.
function linesOf(catalogue, { inOrder }, outlook, solution) {
  const charges = chargesOf(catalogue, solution), lines = [];
  const valueOf = item => (solution ? choiceFor(item, own(solution.model, item.name)) : outlook.standing(item).choice);
  if (charges.has("base")) lines.push({ label: "Base", ...charges.get("base") });
  let heading;
  for (const item of inOrder) {
    if (item.isRoot) ({ heading } = item);
    const choice = valueOf(item), charge = charges.get(item);
    // A feature that merely leads to others says nothing that they do not.
    if (!choice || (!charge && (!choice.holds || item.children.some(child => valueOf(child)?.holds)))) continue;
    const standing = outlook.standing(item), label = item.feature && choice.holds ? featureLabel(item) : choice.label;
    const line = { label, state: standing.choice === choice ? standing.state : "filled", ...charge };
    // The root of a feature model is the product itself, whichever section it was left in.
    if (item.feature && !item.parent) lines.unshift(line);
    else lines.push({ heading, ...line });
  }
  for (const [key, { of, amounts }] of charges) {
    if (typeof key !== "string" || key === "base") continue;
    const choices = of.map(valueOf).filter(Boolean), holding = choices.filter(choice => choice.holds);
    const told = choices.length > MOST_IN_A_BUNDLE && holding.length ? holding : choices;
    lines.push({ heading: "In combination", label: told.map(choice => choice.label).join(" with ") || "Other", amounts });
  }
  return lines;
}

function tableOf(lines, quantities, solution) {
  const cells = textOf => quantities.map(quantity => make("td", {}, textOf(quantity)));
  const rowHead = (...nodes) => make("th", { scope: "row" }, ...nodes);
  const body = make("tbody");
  lines.forEach(({ heading, label, state, amounts }, at) => {
    if (heading && heading !== lines[at - 1]?.heading)
      body.append(make("tr", { className: "section" }, make("th", { colSpan: quantities.length + 1 }, heading)));
    // Only what the visitor might not expect is marked.
    const tag = state === "recommended" || state === "filled" ? [" ", make("span", { className: `tag ${state}` }, stateWord(state))] : [];
    body.append(make("tr", {}, rowHead(label, ...tag), ...cells(each => (amounts?.has(each) ? each.text(amounts.get(each)) : ""))));
  });
  if (!quantities.length) return make("table", {}, body);
  const head = make("tr", {}, make("th", { scope: "col" }, "Item"), ...quantities.map(({ label }) => make("th", { scope: "col" }, label)));
  const foot = make("tr", {}, rowHead("Total"), ...cells(quantity => quantity.text(solution.quantities[quantity.name])));
  return make("table", { className: quantities.length > 2 ? "wide" : "" }, make("thead", {}, head), body, make("tfoot", {}, foot));
}

// Says how the open items are filled in.
export function completionText({ hasDefaults }, quantity, { optimal }) {
  const cheaply = quantity && (optimal ? `at the lowest ${quantity.label}` : "as cheaply as the time allowed");
  return ["The rest is filled in", hasDefaults && `as recommended${cheaply ? ", and then" : ""}`, cheaply].filter(Boolean).join(" ");
}

export function showNoSummary(reason) {
  onbeforeprint = null;
  byId("summary-body").replaceChildren(make("p", {}, reason));
}

// Without a `solution`, it lists what the choices have settled so far.
export function showSummary(catalogue, layout, outlook, solution, most = MOST_LINES) {
  const lines = linesOf(catalogue, layout, outlook, solution), notes = [];
  if (!lines.length && !solution) return showNoSummary("Nothing is chosen yet.");
  if (lines.some(({ state }) => state === "filled" || state === "recommended") && solution)
    notes.push(`${completionText(catalogue, outlook.quantity, solution)}.`);
  if (!solution && layout.inOrder.some(item => outlook.standing(item).state === "open")) notes.push("The rest is still open.");
  const showAll = () => showSummary(catalogue, layout, outlook, solution, Infinity), left = lines.length - most;
  onbeforeprint = left > 0 ? showAll : null;
  byId("summary-body").replaceChildren(
    tableOf(lines.slice(0, most), catalogue.quantities, solution),
    ...(left > 0 ? [make("p", {}, make("button", { onclick: showAll }, `Show all (${amountText(String(left))} left)`))] : []),
    ...notes.map(text => make("p", { className: "note" }, text)),
  );
}
