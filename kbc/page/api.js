// Calls to the server. The addresses are relative, so the app can be mounted anywhere.

export class Refused extends Error {}
export class BaseChanged extends Error {}

let digest = null;

// A value of a variable may be beyond a double, so a long number is read as text.
const exactly = text =>
  text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d{16,}/g, found => (found[0] === '"' ? found : `"${found}"`));

export async function ask(route, body, signal) {
  const headers = { "content-type": "application/json" };
  const request = body && { method: "POST", headers, body: JSON.stringify(body) };
  const response = await fetch(route, { ...request, signal });
  const text = await response.text();
  const fields = JSON.parse(/[:,[] ?-?\d{16}/.test(text) ? exactly(text) : text);
  if (!response.ok) throw new Refused(fields.error.message);
  const seen = response.headers.get("kbc-base");
  if (!body) digest = seen;
  if (seen !== digest) throw new BaseChanged();
  return fields;
}

export const reasonOf = error =>
  error instanceof Refused ? error.message : "the server does not answer";
