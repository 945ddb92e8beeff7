// The view of `Download`.

export default {
  render({ model, el }) {
    const request = fileRequests(model);
    const button = addButton(el, "jupyter-button widget-button", model.get("text"), () => request());
    const enable = () => (button.disabled = model.get("disabled"));
    model.on("change:disabled", enable);
    enable();
  },
};
