// The configurator. A click changes the `State`, which is kept in the address. An `Inquiry` then asks
// the back end about that state, and puts the answers into an `Outlook`, from which `Rows` are painted.

import { BaseChanged, ask, loadBase, reasonOf } from "./backend.js";
import { budgetForm } from "./budgets.js";
import { Catalogue, own } from "./catalogue.js";
import { byId, make, notify } from "./dom.js";
import { showFound } from "./finding.js";
import { Inquiry } from "./inquiry.js";
import { Outlook } from "./outlook.js";
import { WAYS_TO_UNDO, reasonNodes } from "./reasons.js";
import { Rows } from "./rows.js";
import { arrange } from "./sections.js";
import { State, formulasOf } from "./state.js";

const compare = () => inquiry?.compare();
const rows = new Rows(byId("rows"), pickInTurn, enter, compare);
let catalogue, layout, state, inquiry, showBudgets, lastPick = Promise.resolve();

function change(edit) {
  edit(state);
  state.unknown = [];
  history.pushState(null, "", state.hash);
  refresh();
}

// A click may need an answer before it counts. Clicks take turns, so that the last one wins.
function pickInTurn(choice) {
  lastPick = lastPick.then(() => pick(choice)).catch(reportError);
}

async function pick(choice) {
  if (state.choices.includes(choice)) return unpick(choice);
  if (inquiry.isSettled && inquiry.outlook.offer(choice).state === "open") return change(() => state.choose(choice));
  const failure = await attempt(choice);
  if (failure) notify(failure);
}

// A switch that the defaults would turn on again is ruled out, since the visitor wants it off.
async function unpick(choice) {
  const { item } = choice, hash = state.hash;
  if (catalogue.hasDefaults && choice.holds && !item.isVariable) {
    const question = { given: formulasOf(state.decisions([choice])), brief: true, limit: 0 };
    const reply = await ask("options", question).catch(() => null);
    if (hash !== state.hash) return state.choices.includes(choice) && unpick(choice);
    if (own(reply?.recommended, item.name) === true) return change(() => state.choose(item.choices[1]));
  }
  change(() => state.takeBack([choice]));
}

// Gives a field a value, or clears it if that is null.
async function enter(item, choice) {
  const chosen = () => state.choices.find(each => each.item === item), old = chosen();
  if (!choice && old) change(() => state.takeBack([old]));
  const failure = choice && choice !== old ? await attempt(choice) : null;
  return { failure, chosen: chosen() };
}

// Makes a choice, or shows what excludes it. Returns a message if the question failed.
async function attempt(choice) {
  const others = state.decisions(state.replacedBy(choice)), hash = state.hash;
  const question = { formula: choice.formula, given: formulasOf(others), limit: WAYS_TO_UNDO };
  let why;
  try {
    why = await ask("why-not", question);
  } catch (error) {
    if (error instanceof BaseChanged) return start();
    return `It is not known whether ${choice.label} is possible: ${reasonOf(error)}.`;
  }
  if (hash !== state.hash) return attempt(choice); // Another click has overtaken this one.
  if (why.possible) return change(() => state.choose(choice));
  const resolve = edit => {
    byId("why").close();
    change(() => (edit(state), state.choose(choice)));
  };
  byId("why-title").textContent = choice.holds ? `${choice.label} is excluded` : `${choice.item.label} is forced`;
  byId("why-body").replaceChildren(...reasonNodes(why, others, resolve));
  byId("why").showModal();
  byId("why").querySelector("button").focus();
}

function refresh() {
  inquiry?.abort();
  byId("notice").replaceChildren();
  if (state.unknown.length) notify(`These rules do not know ${state.unknown.join(", ")}.`);
  byId("chosen").replaceChildren(...state.decisions().map(chipOf));
  byId("complete").ariaPressed = state.completes;
  showBudgets(state);
  inquiry = new Inquiry(state, { catalogue, layout, rows, onResolve: change, onStale: start });
}

function chipOf(decision) {
  const onclick = () => {
    change(() => state.takeBack([decision]));
    (byId("chosen").querySelector("button") ?? byId("complete")).focus();
  };
  return make("li", {}, make("button", { onclick, ariaLabel: `Take back ${decision.label}` }, decision.label));
}

function follow() {
  state = new State(catalogue, location.hash);
  refresh();
}

async function start() {
  inquiry?.abort();
  let base;
  try {
    base = await loadBase();
  } catch (error) {
    return void notify(`The rules could not be loaded: ${reasonOf(error)}.`);
  }
  catalogue = new Catalogue(base);
  layout = arrange(catalogue.items, base.labels);
  document.title = byId("name").textContent = catalogue.title;
  byId("version").textContent = `Version of the rules: ${base.version}`;
  byId("recommended").hidden = !catalogue.hasDefaults;
  const select = quantity => change(() => (state.quantity = quantity));
  showBudgets = budgetForm(catalogue.quantities, select, (quantity, amount) => change(() => state.limit(quantity, amount)));
  rows.paint(new Outlook(new State(catalogue, "")));
  showFound(rows, layout);
  follow();
}

byId("search").oninput = byId("show").onchange = () => showFound(rows, layout);
byId("complete").onclick = () => change(() => (state.completes = !state.completes));
byId("reset").onclick = () => change(() => (state = new State(catalogue, "")));
// The address holds the choices, so a link cannot lead to the summary.
byId("to-summary").onclick = () => (byId("summary").scrollIntoView(), byId("summary-title").focus());
byId("print").onclick = () => inquiry?.summarized.then(() => print());
onscroll = onresize = compare;
onpopstate = follow;
start();
