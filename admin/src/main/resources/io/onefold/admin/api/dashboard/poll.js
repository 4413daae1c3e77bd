// Repeats one request while the page is visible.

const DEFAULT_INTERVAL_MILLIS = 3000;

export class Poll {
  /** The last answer, as {value} or {failure}; {} before the first. */
  latest = {};

  #ask;
  #show;
  #round = 0;

  /** `show` takes each answer, and may return the milliseconds until the next request. */
  constructor(ask, show) {
    this.#ask = ask;
    this.#show = show;
  }

  /** Polls at once. The response to an earlier request still in flight is ignored. */
  async start() {
    const round = ++this.#round;
    while (round === this.#round) {
      const answer = await this.#ask().then(
        (value) => ({ value }),
        (failure) => ({ failure }),
      );
      if (round === this.#round) {
        this.latest = answer;
        await pause(this.#show(answer) ?? DEFAULT_INTERVAL_MILLIS);
      }
    }
  }

  stop() {
    this.#round++;
  }
}

/** A hidden page is given no animation frames, so this lasts until it is shown again. */
function pause(millis) {
  return new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve), millis));
}
