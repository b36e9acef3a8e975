// Making elements. Text only ever goes in as text nodes, so no name or rule can become markup.

export const byId = id => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Returns a list with the note, or an empty one if there is no text, to be spread among children.
export const helpNodes = text => (text ? [make("span", { className: "note help" }, text)] : []);

export const notify = (...nodes) => byId("notice").appendChild(make("div", {}, ...nodes));
