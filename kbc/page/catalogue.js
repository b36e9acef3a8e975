// The base as items to show. An item is an atom or a variable, and has a choice for each value.
// A variable with many values has a `domain` instead, and makes a choice when it is asked for one.
// Names go to the back end and into the address. Labels are only ever shown.

import { valueText } from "./numbers.js";
import { Quantity } from "./quantity.js";
import { readValue } from "./values.js";

export const quoted = name => `"${name.replace(/[\\"]/g, "\\$&")}"`;

// An atom may be called `constructor`, which every object seems to have.
export const own = (object, name) => (object && Object.hasOwn(object, name) ? object[name] : undefined);

function itemOf(name, isVariable, { labels, domains }) {
  const { label, section, unit, help } = own(labels?.names, name) ?? {};
  const valueWords = own(labels?.values, name) ?? {};
  const isNumber = own(domains, name)?.kind === "number";
  const item = { name, isVariable, isNumber, label: label ?? name, unit, help, valueWords, choices: [], children: [] };
  return Object.assign(item, { section: section ?? Object.values(valueWords).find(words => words.section)?.section });
}

// `key` is the value as the replies spell it. `text` is the value alone, and `label` has the variable too.
function valueChoice(item, key, formula) {
  const { label, help, unit = item.unit } = own(item.valueWords, key) ?? {};
  const text = label ?? (item.isNumber ? valueText(key) : key) + (unit ? `\u00a0${unit}` : "");
  const sign = label || item.label !== item.name ? ":" : " =";
  return { item, key, atom: `${item.name}=${key}`, holds: true, formula, text, help, label: `${item.label}${sign} ${text}` };
}

const atomChoices = item => [
  { item, key: "true", atom: item.name, holds: true, formula: quoted(item.name), label: item.label },
  { item, key: "false", atom: item.name, holds: false, formula: `!${quoted(item.name)}`, label: `no ${item.label}` },
];

function fieldItem(name, domain, base) {
  const item = Object.assign(itemOf(name, true, base), { domain }), made = new Map();
  item.choiceOf = key => {
    const formula = `${quoted(name)} = ${domain.kind === "text" ? quoted(key) : key}`;
    if (!made.has(key)) made.set(key, valueChoice(item, key, formula));
    return made.get(key);
  };
  return item;
}

export class Catalogue {
  constructor(base) {
    this.hasDefaults = base.abnormal.length > 0;
    this.quantities = base.quantities.map(name => new Quantity(name, own(base.labels?.quantities, name)));
    this.items = new Map();
    const owners = new Map();
    for (const [name, values] of Object.entries(base.variables))
      for (const value of values.map(String)) owners.set(`${name}=${value}`, [name, value]);
    for (const atom of base.atoms) {
      const [name, value] = owners.get(atom) ?? [atom];
      if (!this.items.has(name)) this.items.set(name, itemOf(name, value !== undefined, base));
      const item = this.items.get(name);
      item.choices.push(...(item.isVariable ? [valueChoice(item, value, quoted(atom))] : atomChoices(item)));
    }
    this.byFormula = new Map([...this.items.values()].flatMap(item => item.choices).map(c => [c.formula, c]));
    for (const name of base.abnormal) this.#hide(name);
    const unlisted = Object.entries(base.domains).filter(([name]) => !this.items.has(name));
    this.fields = unlisted.map(([name, domain]) => fieldItem(name, domain, base));
    this.#place(this.fields.toSorted((a, b) => a.domain.position - b.domain.position));
    for (const feature of base.features ?? []) {
      const item = this.items.get(feature.name), parent = this.items.get(feature.parent);
      if (!item) continue;
      Object.assign(item, { feature, parent });
      parent?.children.push(item);
    }
    // A base with labels is meant for customers, to whom a file's name says little.
    const root = this.items.get(base.features?.[0]?.name);
    this.title = base.labels ? (root?.label ?? base.name.replace(/\.\w+$/, "").replaceAll("_", " ")) : base.name;
  }

  // Returns the choice that an address names, if there is one.
  find(atom, holds) {
    const listed = this.byFormula.get((holds ? "" : "!") + quoted(atom));
    const item = !listed && holds && this.fields.find(({ name }) => atom.startsWith(`${name}=`));
    const key = item && readValue(item.domain, atom.slice(item.name.length + 1)).key;
    return key ? item.choiceOf(key) : listed;
  }

  // An abnormality atom gets no row. An old address may still name it, so it keeps its choices.
  #hide(name) {
    const item = this.items.get(name), rule = /^ab\((.*)\)$/.exec(name)?.[1];
    if (!item) return;
    this.items.delete(name);
    if (rule) [item.choices[0].label, item.choices[1].label] = [`an exception to ${rule}`, `no exception to ${rule}`];
  }

  // Puts each field after the variable that comes before it.
  #place(fields) {
    const all = [...this.items.values()], variables = all.filter(item => item.isVariable);
    for (const item of fields) {
      const { position } = item.domain;
      all.splice(all.indexOf(variables[position - 1]) + 1, 0, item);
      variables.splice(position, 0, item);
    }
    this.items = new Map(all.map(item => [item.name, item]));
  }
}
