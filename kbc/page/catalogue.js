// The base as items to show. An item is an atom or a variable, and has a choice for each value.
// A variable with many values has a `domain` instead, and makes a choice when it is asked for one.

import { read } from "./values.js";

export const quoted = name => `"${name.replace(/[\\"]/g, "\\$&")}"`;

// `key` is the value as the server's replies spell it.
function addChoice(item, key, atom, holds, label) {
  const formula = (holds ? "" : "!") + quoted(atom);
  item.choices.push({ item, key, atom, holds, label, formula });
}

function fieldItem(name, domain) {
  const item = { name, domain, isVariable: true, choices: [], children: [] }, made = new Map();
  item.choiceOf = key => {
    const formula = `${quoted(name)} = ${domain.kind === "text" ? quoted(key) : key}`;
    if (!made.has(key)) made.set(key, { item, key, atom: `${name}=${key}`, holds: true, label: `${name} = ${key}`, formula });
    return made.get(key);
  };
  return item;
}

export class Catalogue {
  constructor(base) {
    this.quantities = base.quantities;
    this.items = new Map();
    const owners = new Map();
    const domains = new Map(Object.entries(base.domains));
    for (const [name, values] of Object.entries(base.variables))
      for (const value of values.map(String)) owners.set(`${name}=${value}`, [name, value]);
    for (const atom of base.atoms) {
      const [name, value] = owners.get(atom) ?? [atom];
      const isVariable = value !== undefined;
      if (!this.items.has(name)) this.items.set(name, { name, isVariable, choices: [], children: [] });
      const item = this.items.get(name);
      if (isVariable) {
        addChoice(item, value, atom, true, `${name} = ${value}`);
      } else {
        addChoice(item, "true", atom, true, name);
        addChoice(item, "false", atom, false, `no ${name}`);
      }
    }
    this.fields = [...domains].filter(([name]) => !this.items.has(name)).map(each => fieldItem(...each));
    this.#place(this.fields.toSorted((a, b) => a.domain.position - b.domain.position));
    for (const feature of base.features ?? []) {
      const item = this.items.get(feature.name), parent = this.items.get(feature.parent);
      if (!item) continue;
      Object.assign(item, { feature, parent });
      parent?.children.push(item);
    }
    const all = [...this.items.values()];
    this.roots = all.filter(item => !item.parent);
    this.byFormula = new Map(all.flatMap(item => item.choices).map(c => [c.formula, c]));
  }

  // Returns the choice that an address names, if there is one.
  find(atom, holds) {
    const listed = this.byFormula.get((holds ? "" : "!") + quoted(atom));
    const item = !listed && holds && this.fields.find(({ name }) => atom.startsWith(`${name}=`));
    const key = item && read(item.domain, atom.slice(item.name.length + 1)).key;
    return key ? item.choiceOf(key) : listed;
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
