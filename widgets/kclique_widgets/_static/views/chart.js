// The view of `Chart`. It follows plot.js, and borrows the page's one copy of plotly.js from `Plotly`.

function plotly() {
  return new Promise((resolve) => {
    if (globalThis.kcliquePlotly) resolve(globalThis.kcliquePlotly);
    else addEventListener("kclique-plotly", () => resolve(globalThis.kcliquePlotly), { once: true });
  });
}

export default {
  render({ model, el }) {
    const pick = (ids, adding) => model.send({ ids, adding, serial: model.get("serial") });
    const mounted = plotly().then((Plotly) => mountPlot(el, Plotly, model.get("selects") ? pick : undefined));
    const show = () => mounted.then((plot) => plot.show(model.get("figure")));
    model.on("change:figure", show);
    show();
    return () => mounted.then((plot) => plot.close());
  },
};
