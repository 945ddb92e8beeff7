// The view of `Download`: asks for the file, gathers its pieces and hands it to the browser.

export default {
  render({ model, el }) {
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-button widget-button",
      textContent: model.get("text"),
    });
    let id, pieces;
    button.onclick = () => {
      [id, pieces] = [Math.random().toString(36), []];
      model.send({ id });
    };
    model.on("msg:custom", (message, buffers) => {
      if (message.id !== id) return; // another view of this widget asked
      pieces.push(...buffers);
      if (!message.name) return;
      const href = URL.createObjectURL(new Blob(pieces.splice(0)));
      Object.assign(document.createElement("a"), { href, download: message.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
    const enable = () => (button.disabled = model.get("disabled"));
    model.on("change:disabled", enable);
    enable();
    el.append(button);
  },
};
