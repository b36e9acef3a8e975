// The back end of the served page: calls to the server. The static page has local.js in its place,
// so the two files have the same exports. The addresses are relative, so the app can be mounted anywhere.

export class Refused extends Error {}
export class BaseChanged extends Error {}

let loaded = null; // the digests that came with the base's description

// A value of a variable may be beyond a double, so a long number is read as text.
const exactly = text =>
  text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d{16,}/g, found => (found[0] === '"' ? found : `"${found}"`));

async function exchange(route, request) {
  const response = await fetch(route, request);
  const text = await response.text();
  const fields = JSON.parse(/[:,[] ?-?\d{16}/.test(text) ? exactly(text) : text);
  if (!response.ok) throw new Refused(fields.error.message);
  return { fields, names: response.headers.get("kbc-base"), version: response.headers.get("kbc-version") };
}

// Returns the brief description of the base, and the `version` of its rules and amounts.
export async function loadBase() {
  const { fields, names, version } = await exchange("base?brief=true");
  loaded = { names, version };
  return { ...fields, version };
}

// Returns the reply of a route. It throws `BaseChanged` rather than mix the answers of two bases.
export async function ask(route, body, signal) {
  const headers = { "content-type": "application/json" };
  const { fields, names, version } = await exchange(route, { method: "POST", headers, body: JSON.stringify(body), signal });
  if (names !== loaded.names || version !== loaded.version) throw new BaseChanged();
  return fields;
}

export const hasBaseChanged = () =>
  ask("query", { formula: "true", timeout: 0 }).then(() => false, error => error instanceof BaseChanged);

export const reasonOf = error => (error instanceof Refused ? error.message : "the server does not answer");
