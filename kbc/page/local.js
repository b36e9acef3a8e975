import configurator from "./configurator.js";

// The back end of the static page: the exports of backend.js, answered by the module inside the file.
// The module works on the page's own thread, so calls take turns with clicks and with painting.

export class Refused extends Error {}
export class BaseChanged extends Error {}

const METHODS = { options: "options", count: "count", optimize: "optimize", "why-not": "whyNot" };
const FRAME_MS = 16;
let lastCall = Promise.resolve(), workedMs = 0;

// A timer would do, but browsers slow timers down when they follow each other or the tab is hidden.
const nextTask = () =>
  new Promise(resolve => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(null);
  });

// A tab that is hidden meanwhile gets no frame, so the wait has an end.
const nextFrame = () => new Promise(resolve => (requestAnimationFrame(resolve), setTimeout(resolve, 3 * FRAME_MS)));

async function answer(route, body, signal) {
  if (workedMs >= FRAME_MS && !document.hidden) {
    workedMs = 0;
    await nextFrame();
  }
  await nextTask();
  signal?.throwIfAborted();
  const start = performance.now();
  try {
    return configurator[METHODS[route]](body);
  } catch (error) {
    throw new Refused(error.message);
  } finally {
    workedMs += performance.now() - start;
  }
}

export const loadBase = async () => ({ ...configurator.base, version: configurator.version });

export function ask(route, body, signal) {
  const reply = lastCall.then(() => answer(route, body, signal));
  lastCall = reply.catch(() => {});
  return reply;
}

export const hasBaseChanged = async () => false;

export const reasonOf = error => error.message;
