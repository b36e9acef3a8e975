// The base as items to show. An item is an atom or a variable, and has a choice for each value.

export const quoted = name => `"${name.replace(/[\\"]/g, "\\$&")}"`;

// `key` is the value as the server's replies spell it.
function addChoice(item, key, atom, holds, label) {
  const formula = (holds ? "" : "!") + quoted(atom);
  item.choices.push({ item, key, atom, holds, label, formula });
}

export class Catalogue {
  constructor(base) {
    this.quantities = base.quantities;
    this.items = new Map();
    const owners = new Map();
    for (const [name, values] of Object.entries(base.variables))
      for (const value of values) owners.set(`${name}=${value}`, [name, String(value)]);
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
}
