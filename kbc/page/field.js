// The field of a variable with many values, and what it may hold.

import { amountText, make } from "./dom.js";
import { rangesText, read, stepText } from "./values.js";

let made = 0;

function inputFor({ kind, ranges, step, places }) {
  if (kind === "date") return make("input", { type: "date", min: ranges[0].low ?? "", max: ranges.at(-1).high ?? "9999-12-31" });
  // A field of the type `number` would hold a double. A phone's keypad may lack the minus and the point.
  const isUnsigned = kind === "number" && ranges[0].low !== null && !String(ranges[0].low).startsWith("-");
  const keypad = step && !places ? "numeric" : (0.5).toLocaleString().includes(".") ? "decimal" : "text";
  return make("input", { inputMode: isUnsigned ? keypad : "text", autocapitalize: "off", spellcheck: false });
}

function allowedText({ domain }, left, quantity) {
  const note = total => (typeof total === "string" ? ` (${quantity} from ${amountText(total)})` : "");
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

// Returns the `row`, and the function to `paint` it with. `onEnter` gets the item and a choice, or
// null to clear it, and gives what is `chosen` afterwards, and any `failure`.
export function field(item, onEnter, word) {
  const id = `field-${++made}`, { domain } = item;
  const input = Object.assign(inputFor(domain), { id, autocomplete: "off" });
  const clear = make("button", { type: "button", ariaLabel: `Clear ${item.name}`, hidden: true }, "clear");
  const tag = make("span", { className: "tag", id: `${id}-state` });
  const allowed = make("span", { className: "note allowed", id: `${id}-allowed` });
  const fault = make("div", { className: "fault", id: `${id}-fault`, role: "alert" });
  const suggestions = make("datalist", { id: `${id}-names` });
  const form = make("form", { className: "values", noValidate: true }, input, clear, tag, allowed, fault, suggestions);
  const row = make("div", { className: "row variable field" }, make("label", { className: "name", htmlFor: id }, item.name), form);
  input.setAttribute("aria-describedby", [tag.id, allowed.id, fault.id].join(" "));
  if (domain.kind === "text") input.setAttribute("list", suggestions.id);

  // What is being typed or tried stays in the field when an answer comes.
  let shown = "", isChosen = false, isEdited = false, isTrying = false, isByKeys = false, epoch;
  const complain = text => {
    fault.textContent = text;
    input.ariaInvalid = Boolean(text);
    clear.hidden = !(isChosen || text);
  };
  const restore = () => {
    isEdited = false;
    input.value = shown;
    complain("");
  };
  const enter = async () => {
    const text = input.value.trim(), isEmpty = !text && !input.validity.badInput;
    const found = isEmpty ? {} : read(domain, text);
    if (found.fault) return complain(found.fault);
    [isEdited, isTrying] = [false, true];
    const { failure, chosen } = await onEnter(item, isEmpty ? null : item.choiceOf(found.key));
    isTrying = false;
    // The change shows at once, and not only with the answers that follow it.
    if (chosen || isChosen) [shown, isChosen] = [chosen?.key ?? "", Boolean(chosen)];
    if (isEdited) return;
    if (!failure) return restore();
    isEdited = true;
    complain(failure);
  };
  input.oninput = () => ((isEdited = true), complain(""));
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
    const { choice, state } = outlook.standing(item), left = outlook.left.get(item);
    // Text that was refused gives way to a new value, and to starting again.
    const isStale = fault.textContent && (shown !== (choice?.key ?? "") || epoch !== outlook.epoch);
    [shown, isChosen, epoch] = [choice?.key ?? "", state === "chosen", outlook.epoch];
    row.dataset.state = state;
    tag.textContent = word(state);
    allowed.textContent = allowedText(item, left, outlook.quantity);
    if (domain.kind === "text") suggestions.replaceChildren(...(left?.names ?? domain.names).map(name => new Option("", name)));
    if (isStale) restore();
    else if (!isEdited && !isTrying && !input.validity.badInput && input.value !== shown) input.value = shown;
    clear.hidden = !(isChosen || fault.textContent);
  };
  return { row, paint };
}
