// A JupyterLab extension that needs no build: it runs the opening cell of the explorer notebook.
// It runs only this exact text, so a notebook that merely has the same name runs nothing.
(() => {
  const NOTEBOOK = "explorer.ipynb";
  const OPENING = `import os

from kclique_widgets import Explorer

explorer = Explorer(os.environ.get("KCLIQUE_LAB_FILE"), k=4)
explorer`;
  const NARROW_PIXELS = 1700; // the map wants the room that the file browser takes

  // After a reload the kernel still holds the explorer, and the saved output shows it again.
  /** @type {(kernel: any) => Promise<boolean>} */
  async function isRunning(kernel) {
    const user_expressions = { running: "'explorer' in globals()" };
    const reply = await kernel.requestExecute({ code: "", silent: true, user_expressions }).done;
    return reply.content.user_expressions?.running.data["text/plain"] === "True";
  }

  /** @type {(app: any, panel: any) => Promise<void>} */
  async function start(app, panel) {
    await Promise.all([panel.context.ready, panel.revealed, panel.sessionContext.ready]);
    const kernel = panel.sessionContext.session?.kernel;
    if (!kernel || (await isRunning(kernel))) return;
    // The command below acts on the notebook in front.
    while (app.shell.currentWidget !== panel) {
      if (panel.isDisposed) return;
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
    const notebook = panel.content;
    const place = notebook.widgets.findIndex(
      (/** @type {any} */ cell) => cell.model.sharedModel.getSource() === OPENING,
    );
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
