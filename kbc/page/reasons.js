// Shows a reply of why-not: the choices and rules in the way, and the ways out.

import { own } from "./catalogue.js";
import { make } from "./dom.js";
import { isDecimal, sumOf } from "./numbers.js";

export const WAYS_TO_UNDO = 4;

const listOf = entries => make("ul", {}, ...entries.map(parts => make("li", {}, ...parts)));
const sourceOf = ({ file, line, text }) => [make("code", {}, text), make("span", { className: "note" }, ` ${file}:${line}`)];

// If any rule has a `say` sentence, show the sentences, and fold the rules' texts away.
function ruleNodes(rules) {
  const heading = make("h3", {}, "The rules"), sources = listOf(rules.map(sourceOf));
  const sentences = rules.map(rule => rule.say).filter(Boolean), unsaid = rules.length - sentences.length;
  if (!sentences.length) return [heading, sources];
  const summary = make("summary", { className: "note" }, unsaid ? `As written, with ${unsaid} more` : "As written");
  return [heading, listOf([...new Set(sentences)].map(say => [say])), make("details", {}, summary, sources)];
}

// `decisions` are those that were sent. `onResolve` gets a function that makes a way out in a state.
export function reasonNodes(why, decisions, onResolve) {
  const byFormula = new Map(decisions.map(decision => [decision.formula, decision]));
  const named = formulas => formulas.map(formula => byFormula.get(formula));
  const excessOf = ({ quantity }) => (quantity ? own(why.over_by, quantity.name) : undefined);
  const passed = decisions.filter(decision => isDecimal(excessOf(decision)));
  const nodes = passed.map(budget => {
    const { quantity } = budget, excess = excessOf(budget);
    quantity.learn([excess]);
    const text = `The ${quantity.label} would be at least ${quantity.text(sumOf(budget.amount, excess))}, which is `;
    return make("p", { className: "over" }, text, make("strong", {}, `${quantity.text(excess)} over your budget`), ".");
  });
  if (why.choices.length) nodes.push(make("h3", {}, "Your choices"), listOf(named(why.choices).map(each => [each.label])));
  else nodes.push(make("p", {}, "No configuration has it, whatever is chosen."));
  if (why.because?.length) nodes.push(...ruleNodes(why.because.map(name => why.rules[name])));

  const ways = why.undo.map(named);
  const waysOut = ways.map(way => [`Take back ${way.map(each => each.label).join(", ")}`, state => state.takeBack(way)]);
  // Raising a budget by its excess is sure to be enough only if lifting that budget alone would be.
  for (const budget of passed.filter(each => ways.some(way => way.length === 1 && way[0] === each))) {
    const { quantity } = budget, amount = sumOf(budget.amount, excessOf(budget));
    waysOut.unshift([`Allow ${quantity.label} up to ${quantity.budgetText(amount)}`, state => state.limit(quantity, amount)]);
  }
  const buttons = waysOut.map(([text, edit]) => make("button", { onclick: () => onResolve(edit) }, text));
  buttons[0]?.classList.add("main");
  return [...nodes, make("p", { className: "actions" }, ...buttons)];
}
