// A JupyterLab extension that needs no build: it runs the opening cell of the explorer notebook.
// It runs only this exact text, so a notebook that merely has the same name runs nothing.
(() => {
  const NOTEBOOK = "explorer.ipynb";
  const OPENING = `import os

from kclique_widgets import Explorer

explorer = Explorer(os.environ.get("KCLIQUE_LAB_FILE"), k=4, grouping="natural")
explorer`;
  const OPENINGS = [OPENING, OPENING.replace(', grouping="natural"', "")]; // a notebook from before natural groups too
  const NARROW_PIXELS = 1700; // the map wants the room that the file browser takes

  // After a reload the kernel still holds the explorer, and the saved output shows it again.
  /** @type {(kernel: any) => Promise<boolean>} */
  async function isRunning(kernel) {
    const user_expressions = { running: "'explorer' in globals()" };
    const reply = await kernel.requestExecute({ code: "", silent: true, user_expressions }).done;
    return reply.content.user_expressions?.running.data["text/plain"] === "True";
  }

  const pause = () => new Promise((resolve) => setTimeout(resolve, 200));

  // JupyterLab gives up on a widget that it does not find within two seconds. That happens on a busy machine, and when
  // the saved output is of an earlier run of the cell. Showing the kernel's explorer again loses nothing.
  /** @type {(kernel: any, cell: any) => Promise<void>} */
  async function showAgainIfLost(kernel, cell) {
    for (let tries = 0; tries < 3 && !cell.isDisposed && !cell.node.querySelector(".kc-explorer"); await pause()) {
      if (!cell.outputArea?.node.textContent.includes("Error displaying widget")) continue;
      cell.outputArea.future = kernel.requestExecute({ code: "display(explorer)", store_history: false }, false);
      await cell.outputArea.future.done;
      tries++;
    }
  }

  /** @type {(app: any, panel: any) => Promise<void>} */
  async function start(app, panel) {
    await Promise.all([panel.context.ready, panel.revealed, panel.sessionContext.ready]);
    const [kernel, notebook] = [panel.sessionContext.session?.kernel, panel.content];
    const opening = () =>
      notebook.widgets.findIndex((/** @type {any} */ cell) => OPENINGS.includes(cell.model.sharedModel.getSource()));
    if (!kernel || opening() < 0) return;
    if (await isRunning(kernel)) return showAgainIfLost(kernel, notebook.widgets[opening()]);
    // The command below acts on the notebook in front.
    while (app.shell.currentWidget !== panel) {
      if (panel.isDisposed) return;
      await pause();
    }
    const place = opening();
    if (place < 0) return;
    if (innerWidth < NARROW_PIXELS) app.shell.collapseLeft?.();
    notebook.deselectAll();
    notebook.activeCellIndex = place;
    await app.commands.execute("notebook:run-cell");
    await panel.context.save();
  }

  /** @type {(app: any) => void} */
  function activate(app) {
    const seen = new WeakSet();
    const check = () => {
      const panel = app.shell.currentWidget;
      if (panel?.context?.path !== NOTEBOOK || !panel.sessionContext || seen.has(panel)) return;
      seen.add(panel);
      start(app, panel);
    };
    app.restored.then(() => {
      app.shell.currentChanged.connect(check);
      check();
    });
  }

  const plugin = { id: "kclique-lab:autorun", autoStart: true, activate };
  (window._JUPYTERLAB ??= {})["kclique-lab"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
