// Draws one figure of `figures` with its title and caption as page text, which wraps where plotly's would not.
// dom.js and TEMPLATES come ahead of this file.

// Charts are drawn one to a task, so that the page can answer between them. Each widget has its own copy of this script.
function inTurn(work) {
  const pause = () => new Promise((resume) => setTimeout(resume, 16));
  globalThis.kcliqueTurns = (globalThis.kcliqueTurns ?? Promise.resolve()).then(pause).then(work).catch(reportError);
}

// `onPick(ids, adding)` gets the customdata of clicked or boxed points.
function mountPlot(el, Plotly, onPick) {
  const title = element("p", "kc-title");
  const caption = element("p", "kc-note");
  const header = element("div", "kc-plot-header");
  const plot = element("div", "kc-plot");
  let json = "";
  let due = false;
  let listening = false;
  let shiftHeld = false;
  let drawnWidth = 0;

  header.append(title);
  for (const format of ["png", "svg"]) {
    const button = element("button", "kc-link", format.toUpperCase());
    button.title = `Save this figure as ${format.toUpperCase()}`;
    button.onclick = () => {
      const { data, layout } = JSON.parse(json);
      const filename = layout.meta.title.toLowerCase().replace(/[^a-z0-9]+/g, "-");
      const size = { width: 900, height: layout.height, scale: format === "png" ? 2 : 1 };
      Plotly.downloadImage({ data, layout }, { format, filename, ...size });
    };
    header.append(button);
  }
  el.append(header, caption, plot);
  plot.addEventListener("pointerdown", (event) => (shiftHeld = event.shiftKey), true);

  function listen() {
    const pick = (event) => {
      const ids = (event?.points ?? []).map((point) => point.customdata).filter(Number.isInteger);
      if (ids.length) onPick(ids, shiftHeld);
    };
    plot.on("plotly_click", pick);
    plot.on("plotly_selected", (event) => {
      if (!event?.range) return;
      pick(event);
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
    const clear = "rgba(0,0,0,0)";
    const page = {
      template: TEMPLATES[theme()],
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
    if (onPick && !listening) listen();
  }

  // A mere update would leave the legend where it was at the old width.
  function drawAfresh() {
    Plotly.purge(plot);
    listening = false;
    draw();
  }

  let resized;
  const resizing = new ResizeObserver(() => {
    clearTimeout(resized);
    const changed = () => !due && plot.clientWidth && plot.clientWidth !== drawnWidth;
    resized = setTimeout(() => changed() && drawAfresh(), drawnWidth ? 100 : 0);
  });
  const theming = watchTheme(drawAfresh);
  resizing.observe(plot);
  return {
    show(figure) {
      json = figure;
      draw();
    },
    close() {
      json = "";
      resizing.disconnect();
      theming.disconnect();
      Plotly.purge(plot);
    },
  };
}
