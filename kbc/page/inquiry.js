// Asks the back end all that one state of the page needs, and shows the answers.
// Each part is shown when it comes, so a slow count does not hold up the options.

import { BaseChanged, Refused, ask, hasBaseChanged, reasonOf } from "./backend.js";
import { byId, make, notify } from "./dom.js";
import { isFiltering, showFound } from "./finding.js";
import { Outlook } from "./outlook.js";
import { WAYS_TO_UNDO, reasonNodes } from "./reasons.js";
import { formulasOf } from "./state.js";
import { completionText, showNoSummary, showSummary } from "./summary.js";
import { COUNT, RECOMMENDED, Totals } from "./totals.js";

const BRIEF_SECONDS = 0.3;

function amountsIn({ cheapest, ranges }) {
  const ofValues = Object.values(cheapest ?? {}).flatMap(totals => Object.values(totals));
  return [...ofValues, ...Object.values(ranges ?? {}).flatMap(list => list.map(range => range.lowest))];
}

export class Inquiry {
  #asking = new AbortController();
  #isComparing = false;
  #drawSummary = null;

  // `onResolve` gets a way out of a clash, and `onStale` is called if the base is no longer the same.
  constructor(state, { catalogue, layout, rows, onResolve, onStale }) {
    Object.assign(this, { catalogue, layout, rows, onResolve, onStale, completes: state.completes, isSettled: false });
    this.decisions = state.decisions();
    this.budgets = [...state.budgets.values()];
    this.outlook = new Outlook(state);
    this.cost = state.quantity;
    this.totals = new Totals(catalogue, this.cost);
    this.#run();
  }

  get isAborted() {
    return this.#asking.signal.aborted;
  }

  abort() {
    this.#asking.abort();
  }

  // Fetches the comparisons (see outlook.js) for the rows in view. Each is a request, so they go one
  // at a time, after all else.
  async compare() {
    if (!this.isSettled || this.#isComparing || this.isAborted) return;
    this.#isComparing = true;
    for (let wanted; !this.isAborted && (wanted = this.rows.lackingInView()).length; ) {
      byId("rows").dataset.comparing = "";
      for (const { key, decisions } of wanted) {
        const reply = await this.#ask("options", { given: this.#givenWithout(decisions), cost: this.cost?.name, brief: true, limit: 0 });
        if (this.isAborted) return;
        this.outlook.comparisons.set(key, reply ?? null);
        if (reply) this.#learn(this.cost, amountsIn(reply));
        this.rows.paintCompared(key);
      }
    }
    this.#isComparing = false;
    if (!this.isAborted) delete byId("rows").dataset.comparing;
  }

  async #run() {
    document.body.ariaBusy = byId("summary").ariaBusy = byId("totals").ariaBusy = true;
    const options = this.#options(), others = this.catalogue.quantities.filter(quantity => quantity !== this.cost);
    const parts = [options, ...others.map(quantity => this.#lowest(quantity))];
    this.summarized = this.#summary(options).then(() => this.isAborted || (byId("summary").ariaBusy = false));
    const count = this.budgets.length < 2 ? this.#count() : null;
    await Promise.all(this.completes ? [...parts, this.summarized] : parts);
    if (this.isAborted) return;
    this.isSettled = true;
    document.body.ariaBusy = false;
    await Promise.all([this.summarized, this.compare()]);
    await (count ?? this.#count());
    if (!this.isAborted) byId("totals").ariaBusy = false;
  }

  #givenWithout(decisions) {
    return formulasOf(this.decisions.filter(decision => !decisions.includes(decision)));
  }

  // Returns the reply. There is none if the question failed, or if a newer click has made it needless.
  async #ask(route, question, onFailure = () => {}) {
    try {
      const reply = await ask(route, { given: formulasOf(this.decisions), ...question }, this.#asking.signal);
      return this.isAborted ? undefined : reply;
    } catch (error) {
      if (this.isAborted) return undefined;
      // A refusal may also mean that the base has lost a name.
      if (error instanceof BaseChanged) this.onStale();
      else if (error instanceof Refused) hasBaseChanged().then(hasChanged => hasChanged && this.onStale());
      if (!this.isAborted) onFailure(reasonOf(error));
      return undefined;
    }
  }

  // What is on the page already is drawn again if these amounts have more decimals.
  #learn(quantity, amounts) {
    const before = quantity?.places;
    quantity?.learn(amounts);
    if (quantity?.places === before) return;
    this.totals.redraw();
    this.rows.paint(this.rows.outlook);
    this.#drawSummary?.();
  }

  #paint() {
    this.rows.paint(this.outlook);
    if (isFiltering()) showFound(this.rows, this.layout);
  }

  async #options() {
    const { cost, decisions } = this;
    const reply = await this.#ask("options", { cost: cost?.name, brief: true, limit: WAYS_TO_UNDO }, reason => {
      notify(`It is not known what these choices leave: ${reason}.`);
      if (cost) this.totals.showUnknown(cost, reason);
    });
    if (this.isAborted) return undefined;
    if (reply && cost) {
      cost.learn([reply.lowest, ...amountsIn(reply)]);
      this.totals.showAmount(cost, reply.lowest);
    }
    if (reply?.consistent) this.outlook.reply = reply;
    else if (reply) {
      const heading = decisions.length ? "No configuration fits these choices" : "The rules contradict each other";
      notify(make("h2", {}, heading), ...(reply.choices ? reasonNodes(reply, decisions, this.onResolve) : []));
    }
    this.#paint();
    return reply;
  }

  // A count under several budgets can be out of reach. So it comes last and gets little time. If
  // it fails, the count under the first budget alone is shown as an upper bound.
  async #count() {
    const question = { unweighted: true, without_abnormal: this.catalogue.hasDefaults }, later = this.budgets.slice(1);
    const exact = later.length ? await this.#ask("count", { ...question, timeout: BRIEF_SECONDS }) : null;
    const onFailure = reason => this.totals.showUnknown(COUNT, reason);
    const reply = exact ?? (await this.#ask("count", { ...question, given: this.#givenWithout(later) }, onFailure));
    if (reply) this.totals.showCount(reply.count, !exact && later.length > 0);
  }

  async #lowest(quantity) {
    const onFailure = reason => this.totals.showUnknown(quantity, reason);
    const reply = await this.#ask("optimize", { minimize: quantity.name }, onFailure);
    this.#learn(quantity, [reply?.value]);
    if (reply?.optimal || reply?.consistent === false) this.totals.showAmount(quantity, reply.value);
    else if (reply) onFailure(reply.stopped);
  }

  // Prices need a whole configuration. Without any, the rest is filled in only if the visitor asks.
  async #summary(options) {
    const { catalogue, cost, outlook } = this, isWhole = Boolean(cost) || this.completes;
    let failure = "it is not known what these choices leave";
    // Without an objective, the server would be free to break soft rules.
    const question = { minimize: cost?.name ?? "0", preferred: catalogue.hasDefaults, itemized: Boolean(cost) };
    const [left, reply] = await Promise.all([options, isWhole && this.#ask("optimize", question, reason => (failure = reason))]);
    if (this.isAborted) return;
    const isClash = left?.consistent === false || reply?.consistent === false;
    if (cost && catalogue.hasDefaults) {
      if (reply || isClash) this.totals.showAmount(RECOMMENDED, reply?.value);
      else this.totals.showUnknown(RECOMMENDED, failure);
    }
    if (isClash) return showNoSummary("No configuration fits these choices.");
    if (!reply && this.completes) notify(`It was not completed: ${failure}.`);
    if (!(isWhole ? reply : left)) return showNoSummary(`There is no summary: ${failure}.`);
    const solution = reply ? reply.solutions[0] : null;
    for (const quantity of catalogue.quantities) this.#learn(quantity, solution.items[quantity.name].map(item => item.amount));
    if (this.completes) this.#complete(solution);
    this.#drawSummary = () => showSummary(catalogue, this.layout, outlook, solution);
    this.#drawSummary();
  }

  #complete(solution) {
    const sums = this.catalogue.quantities.map(each => `${each.label} ${each.text(solution.quantities[each.name])}`);
    notify(`${completionText(this.catalogue, this.cost, solution)}${sums.length ? `: ${sums.join(", ")}` : ""}.`).className = "calm";
    this.outlook.model = solution.model;
    this.#paint();
  }
}
