// Reads a line of JSON for each question: a module's path, a method, a body, and how often to ask
// it. Writes a line with the reply and the seconds that all those took, or with the error.

import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

async function answer(path, method, body, runs) {
  const { default: configurator } = await import(pathToFileURL(path));
  if (typeof configurator[method] !== "function") return { reply: configurator[method] };
  const start = performance.now();
  for (let run = 1; run < runs; run++) configurator[method](body);
  return { reply: configurator[method](body), seconds: (performance.now() - start) / 1000 };
}

// Anything but a plain Error, or one for the effort, is a fault of the module.
const failure = error =>
  error.name === "Error" ? { error: error.message, stopped: error.stopped } : { fault: error.stack };

for await (const line of createInterface({ input: process.stdin }))
  console.log(JSON.stringify(await answer(...JSON.parse(line)).catch(failure)));
