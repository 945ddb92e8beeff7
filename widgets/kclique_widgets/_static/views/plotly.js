// The view of `Plotly`: starts plotly.js once for the page, a piece at a time.

// `run` is plotly.js, which leaves in `kinds` a function for each kind of trace that it has not started.
/** @typedef {(kinds: (() => unknown)[]) => void} Bundle */

/** @type {(run: Bundle) => Promise<void>} */
async function startNow(run) {
  const other = globalThis.Plotly;
  /** @type {Parameters<Bundle>[0]} */
  const kinds = [];
  run.call(globalThis, kinds);
  const ours = globalThis.Plotly;
  globalThis.Plotly = other ?? ours; // another copy may own the global name, and keeps it
  for (const kind of kinds) {
    await new Promise((resume) => setTimeout(resume));
    ours.register(kind());
  }
  globalThis.kcliquePlotly = ours;
  dispatchEvent(new Event("kclique-plotly"));
}

/** @type {(run: Bundle) => void} */
export function startOnce(run) {
  globalThis.kcliquePlotlyStarted ??= startNow(run);
}

/** @type {Render} */
export function render({ el }) {
  el.hidden = true;
}
