// Every question gets a fixed amount of work, so that none can hang a page. It is counted and not
// timed, so the same question always gets the same answer. A unit is about one gate of a sweep.

/** The work that a question may take: roughly a second. */
const FOR_A_QUESTION = 200_000_000;

/** Thrown when a question is beyond its effort. `stopped` is what the server calls the reason. */
export class Stopped extends Error {
  constructor(message = "this question takes too much work") {
    super(message);
    this.stopped = message;
  }
}

export class Effort {
  constructor(left = FOR_A_QUESTION) {
    this.left = left;
  }

  /** @param {number} units */
  spend(units) {
    this.left -= units;
    if (this.left < 0) throw new Stopped();
  }
}

/**
 * Computes an optional field of a reply, or null if that takes over a quarter of a question's effort.
 * @template T
 * @param {(effort: Effort) => T} work
 */
export function ifQuick(work) {
  try {
    return work(new Effort(FOR_A_QUESTION / 4));
  } catch (error) {
    if (error instanceof Stopped) return null;
    throw error;
  }
}
