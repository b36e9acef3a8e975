// The form with the quantity that costs are shown in, and a budget for each quantity.

import { byId, helpNodes, make } from "./dom.js";
import { NO_NUMBER, readNumber } from "./typing.js";

function budgetField(quantity, isAlone, onLimit) {
  const input = make("input", { name: quantity.name, inputMode: "decimal", autocomplete: "off", placeholder: "no limit" });
  const title = (isAlone ? "Budget" : `Budget for ${quantity.label}`) + (quantity.unit ? ` (${quantity.unit})` : "");
  const remark = make("div", { role: "status" });
  const say = (text, isFault) => {
    Object.assign(remark, { textContent: text, className: isFault ? "fault" : "note echo" });
    input.ariaInvalid = Boolean(isFault);
  };
  let amount = null, shown = "";
  const show = budget => {
    if (budget !== amount || input.ariaInvalid === "true") say("");
    amount = budget;
    input.value = shown = amount === null ? "" : quantity.budgetDigits(amount);
  };
  const reading = () => (input.value.trim() ? readNumber(input.value, quantity) : { number: null });
  const enter = () => {
    // The page's own text is not read again, since 1.234 might then become 1234.
    if (input.value === shown) return;
    const found = reading();
    if (!found) return say(NO_NUMBER, true);
    if (found.number === amount) show(amount);
    else onLimit(quantity, found.number);
    say(found.echo ?? "");
  };
  // Show how the number is read while it is typed. On leaving, that would move the button being clicked.
  input.oninput = () => say(reading()?.echo ?? "");
  input.onchange = enter;
  input.onkeydown = ({ key }) => void (key === "Enter" && enter());
  const label = make("label", {}, make("span", {}, title), " ", input, ...helpNodes(quantity.help));
  return { quantity, label, remark, show };
}

// Makes the form, and returns the function that shows a state in it.
export function budgetForm(quantities, onSelect, onLimit) {
  const form = byId("budget-form"), select = byId("quantity");
  const fields = quantities.map(quantity => budgetField(quantity, quantities.length === 1, onLimit));
  form.hidden = !quantities.length;
  form.onsubmit = event => event.preventDefault();
  form.replaceChildren(select.parentElement, ...fields.map(each => each.label), ...fields.map(each => each.remark));
  select.replaceChildren(...quantities.map(({ name, label }) => new Option(label, name)));
  select.onchange = () => onSelect(quantities[select.selectedIndex]);
  return state => {
    select.selectedIndex = quantities.indexOf(state.quantity);
    for (const { quantity, show } of fields) show(state.budgets.get(quantity)?.amount ?? null);
  };
}
