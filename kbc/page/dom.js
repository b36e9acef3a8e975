// Making elements. Text only ever goes in as text nodes, so no name or rule can become markup.

export const byId = id => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Amounts are exact decimals of any length, so they stay text.
export function amountText(text) {
  const [whole, fraction] = text.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

export function countNodes(text) {
  if (text.length <= 15) return [amountText(text)];
  return [`about ${text[0]}.${text.slice(1, 3)} × 10`, make("sup", {}, String(text.length - 1))];
}
