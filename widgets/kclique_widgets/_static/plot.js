// Draws one figure of `figures` with its title and caption as page text, which wraps where plotly's would not.

import { add, addButton, fileName, listen, theme, watchTheme } from "./dom.js";

// Charts are drawn one to a task, so that the page can answer between them.
/** @type {(work: () => void) => void} */
function inTurn(work) {
  const pause = () => new Promise((resume) => setTimeout(resume, 16));
  globalThis.kcliqueTurns = (globalThis.kcliqueTurns ?? Promise.resolve()).then(pause).then(work).catch(reportError);
}

// `onPick` gets the customdata of clicked or boxed points, and the `uirevision` of the figure that they were in.
/** @type {(el: HTMLElement, Plotly: Plotly, templates: Record<string, object>, onPick?: (picked: Picked, serial: number) => void) => { show(figure: string, stem: string): void, close(): void }} */
export function mountPlot(el, Plotly, templates, onPick) {
  const header = add(el, "div", "kc-plot-header");
  const title = add(header, "p", "kc-title");
  const caption = add(el, "p", "kc-note");
  const plot = add(el, "div", "kc-plot");
  let [json, stem, drawnAxes] = ["", "", ""];
  let [due, listening, shiftHeld] = [false, false, false];
  let [drawnWidth, serial, resized] = [0, 0, 0];

  for (const format of ["png", "svg"]) {
    const save = () => {
      const { data, layout } = JSON.parse(json);
      const size = { width: 900, height: layout.height, scale: format === "png" ? 2 : 1 };
      const filename = fileName(stem, layout.meta.title.toLowerCase());
      Plotly.downloadImage({ data, layout }, { format, filename, ...size });
    };
    addButton(header, "kc-link", format.toUpperCase(), save, `Save this figure as ${format.toUpperCase()}`);
  }
  plot.addEventListener("pointerdown", (event) => (shiftHeld = event.shiftKey), true);
  listen(plot, { mousedown: (event) => event.shiftKey && event.preventDefault() }); // or JupyterLab selects cells

  /** @type {(plotted: { on(name: string, listener: (event: any) => void): void }) => void} */
  function listenForPicks(plotted) {
    /** @type {(points: { customdata: number }[]) => number[]} */
    const idsOf = (points) => points.map((point) => point.customdata).filter(Number.isInteger);
    /** @type {(ids: number[]) => unknown} */
    const click = (ids) => ids.length && onPick?.({ ids, how: shiftHeld ? "toggle" : "select" }, serial);
    plotted.on("plotly_click", (event) => click(idsOf(event.points)));
    plotted.on("plotly_clickannotation", (event) => click([Number(event.annotation.name)]));
    plotted.on("plotly_selected", (event) => {
      if (!event?.range) return;
      onPick?.({ ids: idsOf(event.points), box: event.range, how: shiftHeld ? "add" : "select" }, serial);
      draw(); // the rings that come back replace plotly's own box and dimming
    });
    listening = true;
  }

  function draw() {
    if (!due) inTurn(drawNow);
    due = true;
  }

  function drawNow() {
    due = false;
    if (!json) return;
    const { data, layout } = JSON.parse(json);
    title.textContent = layout.meta.title;
    caption.textContent = layout.meta.caption;
    header.classList.toggle("kc-empty", !data.length);
    plot.style.height = `${layout.meta.height}px`;
    drawnWidth = plot.clientWidth;
    if (!drawnWidth) {
      // Hidden, in a tab or for a moment while the theme changes. Observing anew reports the next real width.
      resizing.unobserve(plot);
      resizing.observe(plot);
      return;
    }
    // "Reset axes" goes back to the ranges that plotly was first given, unless it starts afresh.
    const axes = JSON.stringify([layout.uirevision, layout.xaxis, layout.yaxis]);
    if (drawnAxes && axes !== drawnAxes) purge();
    [drawnAxes, serial] = [axes, layout.uirevision];
    const clear = "rgba(0,0,0,0)";
    const page = {
      template: templates[theme()],
      title: undefined,
      width: drawnWidth,
      height: layout.meta.height,
      margin: { ...layout.margin, t: 30 },
      paper_bgcolor: clear,
      plot_bgcolor: clear,
      dragmode: onPick ? "select" : "zoom",
      selections: [],
      selectionrevision: Math.random(),
    };
    const config = {
      displaylogo: false,
      showSendToCloud: false,
      showTips: false,
      displayModeBar: data.length ? "hover" : false,
      modeBarButtons: [[...(onPick ? ["select2d"] : []), "zoom2d", "pan2d", "resetScale2d"]],
    };
    Plotly.react(plot, data, { ...layout, ...page }, config);
    if (onPick && !listening) listenForPicks(/** @type {any} */ (plot));
  }

  function purge() {
    Plotly.purge(plot);
    [listening, drawnAxes] = [false, ""];
  }

  // A mere update would leave the legend where it was at the old width.
  function drawAfresh() {
    purge();
    draw();
  }

  const resizing = new ResizeObserver(() => {
    clearTimeout(resized);
    const changed = () => !due && plot.clientWidth && plot.clientWidth !== drawnWidth;
    resized = setTimeout(() => changed() && drawAfresh(), drawnWidth ? 100 : 0);
  });
  const theming = watchTheme(drawAfresh);
  resizing.observe(plot);
  return {
    show(figure, newStem) {
      [json, stem] = [figure, newStem];
      draw();
    },
    close() {
      json = "";
      resizing.disconnect();
      theming.disconnect();
      purge();
    },
  };
}
