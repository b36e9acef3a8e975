// Checking the body of a request. A misspelt field must not be skipped: without its `given`, an
// answer would be wrong.

/** @typedef {[(value: any) => boolean, string]} Field A test of a value, and what to give instead. */

/** @type {(value: unknown) => boolean} */
const isText = value => typeof value === "string";
/** @type {(least: number) => Field} */
const limit = least => [
  value => value === "all" || (Number.isInteger(value) && value >= least),
  `a whole number from ${least}, or "all"`,
];
/** @type {(pair: unknown) => boolean} */
const isObjective = pair =>
  Array.isArray(pair) && pair.length === 2 && ["minimize", "maximize"].includes(pair[0]) && isText(pair[1]);

/** @type {Field} */
const FLAG = [value => typeof value === "boolean", "true or false"];
/** @type {Field} */
const TEXT = [isText, "text"];
/** @type {Field} */
const TEXTS = [
  value => (Array.isArray(value) ? [...value].every(isText) : isText(value)),
  "a quantity, or a list of them",
];
/** @type {Field} */
const ONLY_ON_A_SERVER = [value => value === false, "nothing, since only a server takes it"];
/** @type {Record<string, Field>} */
const COMMON = {
  given: [() => true, ""], // It is checked as it is read.
  timeout: [value => typeof value === "number" && value >= 0, "a number of seconds"],
};

/** @type {Record<string, Record<string, Field>>} */
const FIELDS = {
  options: { ...COMMON, cost: TEXT, brief: FLAG, limit: limit(0) },
  count: {
    ...COMMON,
    without_abnormal: FLAG,
    unweighted: FLAG,
    over: ONLY_ON_A_SERVER,
    concrete: ONLY_ON_A_SERVER,
    each: ONLY_ON_A_SERVER,
  },
  whyNot: { ...COMMON, formula: TEXT, limit: limit(0) },
  optimize: {
    ...COMMON,
    minimize: TEXTS,
    maximize: TEXTS,
    objectives: [
      value => Array.isArray(value) && [...value].every(isObjective),
      'pairs such as ["maximize", "beds"]',
    ],
    limit: limit(1),
    preferred: FLAG,
    itemized: FLAG,
  },
};

/**
 * Returns the fields that have a value.
 * @type {(question: string, body: unknown) => Record<string, any>}
 */
export function checked(question, body = {}) {
  if (Object.prototype.toString.call(body) !== "[object Object]")
    throw new Error("the body is not an object");
  const fields = FIELDS[question];
  const found = Object.create(null);
  for (const [name, value] of Object.entries(/** @type {object} */ (body))) {
    if (!Object.hasOwn(fields, name))
      throw new Error(`unknown field '${name}'; the fields are ${Object.keys(fields).join(", ")}`);
    if (value === undefined || value === null) continue;
    if (!fields[name][0](value)) throw new Error(`'${name}' is wrong; give ${fields[name][1]}`);
    found[name] = value;
  }
  return found;
}
