// anywidget gives a model two seconds to start. One that takes longer, as on a busy machine after a reload, is still
// drawn, but throws on every later message from the kernel.

export const DEAF_EVENT = "kclique-deaf";

// Hands such a model's messages to the handler that anywidget wraps, and asks for what it has missed.
/** @type {(model: WidgetModel<{}>) => Promise<void>} */
async function restoreHearing(model) {
  const real = await model.widget_manager?.get_model(model.get("own_id")).catch(() => undefined);
  if (!real?.comm || !real._handle_comm_msg) return; // a saved widget, or a front end that is built otherwise
  try {
    await real._handle_comm_msg({ content: { data: { method: "none" } } });
  } catch {
    const { _handle_comm_msg: handle } = Object.getPrototypeOf(Object.getPrototypeOf(real));
    real.comm.on_msg(handle.bind(real));
    real.comm.send({ method: "request_state" }, {});
  }
}

// The view, drawn once its model hears the kernel. If that cannot be had, the page is told.
/** @type {(render: Render<any>) => (context: Parameters<Render<any>>[0]) => Promise<ReturnType<Render>>} */
export function connected(render) {
  return async (context) => {
    await restoreHearing(context.model).catch(() => {
      context.el.dataset.deaf = "true";
      document.dispatchEvent(new Event(DEAF_EVENT));
    });
    return render(context);
  };
}
