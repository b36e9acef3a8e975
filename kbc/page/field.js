// The field of a variable with many values, and what it may hold.

import { stateWord } from "./controls.js";
import { helpNodes, make } from "./dom.js";
import { valueText } from "./numbers.js";
import { rangesText, readTyped, stepText } from "./values.js";

let fieldsMade = 0;

function inputFor({ kind, ranges, step, places }) {
  if (kind === "date") return make("input", { type: "date", min: ranges[0].low ?? "", max: ranges.at(-1).high ?? "9999-12-31" });
  // A field of the type `number` would hold a double. A phone's keypad may lack the minus.
  const isUnsigned = kind === "number" && ranges[0].low !== null && !String(ranges[0].low).startsWith("-");
  const keypad = step && !places ? "numeric" : "decimal";
  return make("input", { inputMode: isUnsigned ? keypad : "text", autocapitalize: "off", spellcheck: false });
}

function allowedText({ domain }, left, quantity) {
  const note = total => (typeof total === "string" ? ` (${quantity.label} from ${quantity.text(total)})` : "");
  if (domain.kind !== "text") {
    const ranges = left?.ranges ?? domain.ranges;
    return [rangesText(domain, ranges, range => note(range.lowest)), stepText(domain)].filter(Boolean).join(", ");
  }
  const { names = domain.names, hasOthers = true, cheapest } = left ?? {};
  const some = texts => texts.slice(0, 8).join(", ") + (texts.length > 8 ? ` and ${texts.length - 8} more` : "");
  const listed = some(names.map(name => name + note(cheapest?.[name])));
  if (!hasOthers) return listed;
  const excluded = domain.names.filter(name => !names.includes(name));
  return (listed ? `${listed}, or other text` : "any text") + (excluded.length ? ` except ${some(excluded)}` : "");
}

// Returns the row's `element`, and the function to `paint` it with. `onEnter` gets the item and a choice, or
// null to clear it, and gives what is `chosen` afterwards, and any `failure`.
export function field(item, onEnter) {
  const id = `field-${++fieldsMade}`, { domain } = item;
  const input = Object.assign(inputFor(domain), { id, autocomplete: "off" });
  const clear = make("button", { type: "button", ariaLabel: `Clear ${item.label}`, hidden: true }, "clear");
  const tag = make("span", { className: "tag", id: `${id}-state` });
  const allowed = make("span", { className: "note allowed", id: `${id}-allowed` });
  const fault = make("div", { className: "fault", id: `${id}-fault`, role: "alert" });
  const suggestions = make("datalist", { id: `${id}-names` });
  const echo = make("div", { className: "note echo", role: "status" });
  const unit = item.unit ? [make("span", { id: `${id}-unit` }, item.unit)] : [];
  const help = helpNodes(item.help).map(note => Object.assign(note, { id: `${id}-help` }));
  const parts = [input, ...unit, clear, tag, allowed, echo, fault, ...help, suggestions];
  const form = make("form", { className: "values", noValidate: true }, ...parts);
  const row = make("div", { className: "row variable field" }, make("label", { className: "name", htmlFor: id }, item.label), form);
  input.setAttribute("aria-describedby", [...unit, tag, allowed, fault, ...help].map(each => each.id).join(" "));
  if (domain.kind === "text") input.setAttribute("list", suggestions.id);

  // What is being typed or tried stays in the field when an answer comes.
  let shown = "", isChosen = false, isEdited = false, isTrying = false, isByKeys = false, epoch;
  let echoed; // the text of the value that the echo is about
  const textOf = choice => (choice && domain.kind === "number" ? valueText(choice.key) : (choice?.key ?? ""));
  const complain = text => {
    fault.textContent = text;
    input.ariaInvalid = Boolean(text);
    clear.hidden = !(isChosen || text);
  };
  const restore = () => {
    isEdited = false;
    input.value = shown;
    if (shown !== echoed) echo.textContent = "";
    complain("");
  };
  const enter = async () => {
    const text = input.value.trim(), isEmpty = !text && !input.validity.badInput;
    const found = isEmpty ? {} : readTyped(item, text);
    echoed = textOf(found.key && found);
    if (found.fault) return complain(found.fault);
    [isEdited, isTrying] = [false, true];
    const { failure, chosen } = await onEnter(item, isEmpty ? null : item.choiceOf(found.key));
    isTrying = false;
    // The change shows at once, and not only with the answers that follow it.
    if (chosen || isChosen) [shown, isChosen] = [textOf(chosen), Boolean(chosen)];
    if (isEdited) return;
    if (!failure) return restore();
    isEdited = true;
    complain(failure);
  };
  input.oninput = () => ((isEdited = true), (echo.textContent = readTyped(item, input.value).echo ?? ""), complain(""));
  input.addEventListener("pointerdown", () => (isByKeys = false));
  input.addEventListener("keydown", ({ key }) => {
    isByKeys = true;
    if (key === "Escape") restore();
    // A date field does not submit a form that has no button for that.
    if (key === "Enter" && domain.kind === "date" && (isEdited || input.validity.badInput)) enter();
  });
  // A date changes with each digit of its year, so one that is typed waits for Enter or Tab.
  input.onchange = () => isEdited && !(domain.kind === "date" && isByKeys) && enter();
  input.onblur = () => (isEdited || input.validity.badInput) && enter();
  form.onsubmit = event => (event.preventDefault(), isTrying || enter());
  clear.onclick = () => ((input.value = ""), input.focus(), enter());

  const paint = outlook => {
    const { choice, state } = outlook.standing(item), { left, lacks } = outlook.leftOf(item);
    // Text that was refused gives way to a new value, and to starting again.
    const isStale = fault.textContent && (shown !== textOf(choice) || epoch !== outlook.epoch);
    [shown, isChosen, epoch] = [textOf(choice), state === "chosen", outlook.epoch];
    row.dataset.state = state;
    tag.textContent = stateWord(state);
    allowed.classList.toggle("stale", Boolean(lacks));
    if (!lacks) allowed.textContent = allowedText(item, left, outlook.quantity);
    if (domain.kind === "text") suggestions.replaceChildren(...(left?.names ?? domain.names).map(name => new Option("", name)));
    if (isStale) restore();
    else if (!isEdited && !isTrying && !input.validity.badInput && input.value !== shown) input.value = shown;
    if (shown !== echoed && !isEdited && !isTrying) echo.textContent = "";
    clear.hidden = !(isChosen || fault.textContent);
    return lacks;
  };
  return { element: row, paint };
}
