/** The time of day, as opposed to the timeline's order of events. */
export interface Timers {
  now(): number;
  /** Gives a function that cancels the call. */
  after(ms: number, run: () => void): () => void;
}

export const REAL_TIMERS: Timers = {
  now: () => Date.now(),
  after(ms, run) {
    const timer = setTimeout(run, ms);
    return () => clearTimeout(timer);
  },
};
