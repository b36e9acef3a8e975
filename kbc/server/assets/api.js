// Calls to the server. The addresses are relative, so the app can be mounted anywhere.

export class Refused extends Error {}
export class BaseChanged extends Error {}

let digest = null;

// A value of a variable may be beyond a double.
const exactly = (_, value, context) =>
  typeof value === "number" && !Number.isSafeInteger(value) ? (context?.source ?? value) : value;

export async function ask(route, body, signal) {
  const headers = { "content-type": "application/json" };
  const request = body && { method: "POST", headers, body: JSON.stringify(body) };
  const response = await fetch(route, { ...request, signal });
  const text = await response.text();
  const fields = JSON.parse(text, /[:,[] ?-?\d{16}/.test(text) ? exactly : undefined);
  if (!response.ok) throw new Refused(fields.error.message);
  const seen = response.headers.get("kbc-base");
  if (route === "base") digest = seen;
  if (seen !== digest) throw new BaseChanged();
  return fields;
}

export const reasonOf = error =>
  error instanceof Refused ? error.message : "the server does not answer";
