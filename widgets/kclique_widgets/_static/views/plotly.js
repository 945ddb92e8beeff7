// The view of `Plotly`: starts plotly.js once for the page, a piece at a time. `startPlotly` comes ahead of this file.

async function start() {
  const pause = () => new Promise((resume) => setTimeout(resume));
  const [other, kinds] = [globalThis.Plotly, []];
  startPlotly.call(globalThis, kinds);
  const ours = globalThis.Plotly;
  globalThis.Plotly = other ?? ours; // another copy may own the global name, and keeps it
  for (const kind of kinds) {
    await pause();
    ours.register(kind());
  }
  globalThis.kcliquePlotly = ours;
  dispatchEvent(new Event("kclique-plotly"));
}

globalThis.kcliquePlotlyStarted ??= start();

export default {
  render({ el }) {
    el.hidden = true;
  },
};
