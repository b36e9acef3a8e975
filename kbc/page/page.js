// The configurator: each change goes into the address, and the page is redrawn from the server.

import { BaseChanged, Refused, ask, hasBaseChanged, loadBase, reasonOf } from "./backend.js";
import { Catalogue } from "./catalogue.js";
import { amountText, byId, countNodes, make } from "./dom.js";
import { Outlook } from "./outlook.js";
import { reasonNodes } from "./reasons.js";
import { Rows } from "./rows.js";
import { State, isAmount } from "./state.js";

const WAYS_TO_UNDO = 4;
const rows = new Rows(byId("rows"), pick, enter);
let catalogue, state, outlook, asking;

const formulasOf = decisions => decisions.map(decision => decision.formula);
const notify = (...nodes) => byId("notice").append(make("div", {}, ...nodes));

function change(edit) {
  edit();
  state.unknown = [];
  history.pushState(null, "", state.hash);
  refresh();
}

async function pick(choice) {
  if (state.choices.includes(choice)) return change(() => state.takeBack([choice]));
  const isSettled = document.body.ariaBusy === "false";
  if (isSettled && outlook.isPossible(choice)) return change(() => state.choose(choice));
  const failure = await attempt(choice);
  if (failure) notify(failure);
}

// Gives a field a value, or with null none.
async function enter(item, choice) {
  const chosen = () => state.choices.find(each => each.item === item), old = chosen();
  if (!choice && old) change(() => state.takeBack([old]));
  const failure = choice && choice !== old ? await attempt(choice) : null;
  return { failure, chosen: chosen() };
}

// Makes a choice, or shows what excludes it. Returns any reason why neither is known.
async function attempt(choice) {
  const others = state.decisions(choice.item), hash = state.hash;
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
  const undo = way => {
    byId("why").close();
    change(() => (state.takeBack(way), state.choose(choice)));
  };
  byId("why-title").textContent = choice.holds ? `${choice.label} is excluded` : `${choice.atom} is forced`;
  byId("why-body").replaceChildren(...reasonNodes(why, others, undo));
  byId("why").showModal();
}

async function refresh() {
  asking?.abort();
  const { signal } = (asking = new AbortController());
  const decisions = state.decisions(), given = formulasOf(decisions), cost = state.quantity;
  document.body.ariaBusy = true;
  byId("notice").replaceChildren();
  if (state.unknown.length) notify(`These rules do not know ${state.unknown.join(", ")}.`);
  showDecisions(decisions);

  // Each part is shown when it comes, so a slow count does not hold up the options.
  const fresh = new Outlook(state.choices, cost, state), totals = showTotals();
  const part = (route, question, onReply, onFailure) =>
    ask(route, { given, ...question }, signal).then(
      reply => signal.aborted || onReply(reply),
      error => {
        if (signal.aborted) return;
        // A refusal may also mean that the base has lost a name.
        if (error instanceof BaseChanged) start();
        else if (error instanceof Refused) startIfChanged();
        onFailure(reasonOf(error));
      },
    );
  const unknown = cell => reason => Object.assign(cell, { textContent: "unknown", title: reason });
  const showLowest = (name, total) => totals.get(name).replaceChildren(total ? amountText(total) : "none");
  const paint = () => {
    rows.paint((outlook = fresh));
    if (byId("show").value) list();
  };

  const onOptions = reply => {
    if (cost) showLowest(cost, reply.lowest);
    if (reply.consistent) Object.assign(fresh, { options: reply.options, cheapest: reply.cheapest, lowest: reply.lowest });
    else showClash(reply, decisions);
    for (const item of catalogue.fields) if (reply.consistent && !fresh.chosen.has(item)) fresh.learn(item, reply);
    paint();
  };
  // Beside a chosen value stands what could be in its place.
  const showAlternatives = async () => {
    for (const item of catalogue.fields.filter(item => fresh.chosen.has(item))) {
      const question = { given: formulasOf(state.decisions(item)), cost, brief: true, limit: 0 };
      if (!signal.aborted) await part("options", question, reply => reply.consistent && fresh.learn(item, reply), () => {});
    }
    if (!signal.aborted && outlook === fresh) rows.paint(fresh);
  };
  const uncounted = reason =>
    reason.includes("infinitely many") ? totals.get(null).replaceChildren("infinitely many") : unknown(totals.get(null))(reason);
  const parts = [
    part("options", { cost, brief: true, limit: WAYS_TO_UNDO }, onOptions, reason => {
      notify(`It is not known what these choices leave: ${reason}.`);
      if (cost) unknown(totals.get(cost))(reason);
      paint();
    }),
    part("count", { unweighted: true }, reply => totals.get(null).replaceChildren(...countNodes(reply.count)), uncounted),
  ];
  for (const name of catalogue.quantities.filter(name => name !== cost)) {
    const onReply = reply =>
      reply.optimal || !reply.consistent ? showLowest(name, reply.value) : unknown(totals.get(name))(reply.stopped);
    parts.push(part("optimize", { minimize: name }, onReply, unknown(totals.get(name))));
  }
  if (catalogue.fields.some(item => fresh.chosen.has(item))) parts.push(showAlternatives());
  if (state.completes) {
    const onReply = reply => {
      if (!reply.consistent) return;
      fresh.model = reply.model;
      showCompletion(reply, cost);
      if (outlook === fresh) paint();
    };
    // Without an objective, the server would be free to break soft rules.
    parts.push(part("optimize", { minimize: cost ?? "0" }, onReply, reason => notify(`It was not completed: ${reason}.`)));
  }
  await Promise.all(parts);
  if (!signal.aborted) document.body.ariaBusy = false;
}

function showDecisions(decisions) {
  const entries = decisions.map(decision => {
    const onclick = () => {
      change(() => state.takeBack([decision]));
      (byId("chosen").querySelector("button") ?? byId("complete")).focus();
    };
    return make("li", {}, make("button", { onclick, ariaLabel: `Take back ${decision.label}` }, decision.label));
  });
  byId("chosen").replaceChildren(...entries);
  byId("quantity").value = state.quantity;
  byId("budget").value = state.budget;
  byId("budget").setCustomValidity("");
  byId("complete").ariaPressed = state.completes;
}

// Returns the cell of each quantity, and under null that of the count.
function showTotals() {
  const cells = new Map([null, ...catalogue.quantities].map(name => [name, make("dd", {}, "…")]));
  const entry = ([name, cell]) =>
    make("div", {}, make("dt", {}, name === null ? "configurations" : `lowest ${name}`), cell);
  byId("totals").replaceChildren(...[...cells].map(entry));
  return cells;
}

function showClash(why, decisions) {
  const heading = decisions.length ? "No configuration fits these choices" : "The rules contradict each other";
  const undo = way => change(() => state.takeBack(way));
  notify(make("h2", {}, heading), ...(why.choices ? reasonNodes(why, decisions, undo) : []));
}

function showCompletion({ optimal, quantities }, cost) {
  const sums = Object.entries(quantities).map(([name, total]) => `${name} ${amountText(total)}`);
  const how = optimal ? `at the lowest ${cost}` : "as cheaply as the time allowed";
  notify(cost ? `The rest is filled in ${how}: ${sums.join(", ")}.` : "The rest is filled in.");
  byId("notice").lastChild.className = "calm";
}

function list() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const wanted = byId("show").value;
  byId("found").textContent = "";
  if (!words.length && !wanted) return rows.showTree(catalogue.roots);
  const isNamed = ({ name, isVariable, choices, domain }) => {
    const text = (isVariable ? [name, ...(domain?.names ?? choices.map(choice => choice.key))].join(" ") : name).toLowerCase();
    return words.every(word => text.includes(word));
  };
  const stands = item => {
    const standing = outlook.standing(item).state;
    return standing === wanted || (wanted === "excluded" && item.isVariable && standing !== "chosen" && outlook.losesAValue(item));
  };
  const matches = [...catalogue.items.values()].filter(item => isNamed(item) && (!wanted || stands(item)));
  const hadFocus = byId("rows").contains(document.activeElement);
  rows.showMatches(matches);
  byId("found").textContent = `${matches.length.toLocaleString("en")} found`;
  if (hadFocus) (byId("rows").querySelector("input, button") ?? byId("show")).focus();
}

function setBudget(event) {
  event.preventDefault();
  const field = byId("budget"), text = field.value.replace(/\s/g, "");
  field.setCustomValidity(!text || isAmount(text) ? "" : "Write a number such as 1500 or 99.95.");
  if (field.reportValidity() && text !== state.budget) change(() => (state.budget = text));
}

function follow() {
  state = new State(catalogue, location.hash);
  refresh();
}

async function startIfChanged() {
  if (await hasBaseChanged()) start();
}

async function start() {
  asking?.abort();
  let base;
  try {
    base = await loadBase();
  } catch (error) {
    return notify(`The rules could not be loaded: ${reasonOf(error)}.`);
  }
  catalogue = new Catalogue(base);
  rows.paint((outlook = new Outlook([])));
  document.title = byId("name").textContent = base.name;
  byId("budget-form").hidden = !base.quantities.length;
  byId("quantity").replaceChildren(...base.quantities.map(name => new Option(name, name)));
  list();
  follow();
}

byId("search").oninput = byId("show").onchange = list;
byId("budget").oninput = () => byId("budget").setCustomValidity("");
byId("budget").onchange = byId("budget-form").onsubmit = setBudget;
byId("quantity").onchange = ({ target }) => change(() => ([state.quantity, state.budget] = [target.value, ""]));
byId("complete").onclick = () => change(() => (state.completes = !state.completes));
byId("reset").onclick = () => change(() => (state = new State(catalogue, "")));
onpopstate = follow;
start();
