// Reads a line of JSON for each question: a module's path, a method, a body, and how often to time
// it. Writes a line with the reply or the error, and the median seconds.

import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

for await (const line of createInterface({ input: process.stdin })) {
  const [path, method, body, runs] = JSON.parse(line), times = [];
  let result;
  try {
    const { default: configurator } = await import(pathToFileURL(path));
    for (let run = 0; run < runs; run++) {
      const start = performance.now();
      result = { reply: typeof configurator[method] === "function" ? configurator[method](body) : configurator[method] };
      times.push((performance.now() - start) / 1000);
    }
  } catch (error) {
    // Anything but a plain Error, or one for the effort, is a fault of the module.
    result = error.name === "Error" ? { error: error.message, stopped: error.stopped } : { fault: error.stack };
  }
  console.log(JSON.stringify({ ...result, seconds: times.sort((a, b) => a - b)[times.length >> 1] }));
}
