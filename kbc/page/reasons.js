// Shows a reply of why-not: the choices and rules in the way, and the ways to take choices back.

import { make } from "./dom.js";

// `decisions` are those that were sent. `onUndo` gets the ones to take back.
export function reasonNodes(why, decisions, onUndo) {
  const byFormula = new Map(decisions.map(decision => [decision.formula, decision]));
  const named = formulas => formulas.map(formula => byFormula.get(formula));
  const list = entries => make("ul", {}, ...entries.map(parts => make("li", {}, ...parts)));
  const nodes = why.choices.length
    ? [make("h3", {}, "Your choices"), list(named(why.choices).map(each => [each.label]))]
    : [make("p", {}, "No configuration has it, whatever is chosen.")];
  if (why.because?.length) {
    const rules = why.because.map(name => why.rules[name]).map(({ file, line, text }) => [
      make("code", {}, text),
      make("span", { className: "note" }, ` ${file}:${line}`),
    ]);
    nodes.push(make("h3", {}, "The rules"), list(rules));
  }
  const buttons = why.undo.map(named).map((way, place) => {
    const text = `Take back ${way.map(each => each.label).join(", ")}`;
    return make("button", { className: place ? "" : "main", onclick: () => onUndo(way) }, text);
  });
  return [...nodes, make("p", { className: "actions" }, ...buttons)];
}
