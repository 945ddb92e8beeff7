// What the other scripts share. Text enters the page only through `textContent`.

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function add(parent, tag, className, text) {
  return parent.appendChild(element(tag, className, text));
}

function addButton(parent, className, text, onclick, title = "") {
  return Object.assign(add(parent, "button", className, text), { onclick, title, type: "button" });
}

// JupyterLab would take arrows and letters as commands for the notebook. It heeds this only on the focused element.
function keepKeys(el) {
  el.addEventListener("focusin", (event) => (event.target.dataset.lmSuppressShortcuts = "true"));
  el.addEventListener("keydown", (event) => event.key === "Enter" && event.stopPropagation());
}

function theme() {
  const { jpThemeLight, vscodeThemeKind } = document.body.dataset;
  const dark = jpThemeLight === "false" || ["vscode-dark", "vscode-high-contrast"].includes(vscodeThemeKind);
  return dark ? "dark" : "light";
}

// Returns the observer, which the caller disconnects.
function watchTheme(changed) {
  const observer = new MutationObserver(changed);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-light", "data-vscode-theme-kind"] });
  return observer;
}

function saveBlob(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Returns a function that sends a request with an id, and saves the file whose pieces come back under it.
function fileRequests(model) {
  let id, pieces;
  model.on("msg:custom", (message, buffers) => {
    if (!id || message.id !== id) return; // another view of this widget asked
    pieces.push(...buffers);
    if (message.name) saveBlob(new Blob(pieces.splice(0)), message.name);
  });
  return (request = {}) => {
    [id, pieces] = [Math.random().toString(36), []];
    model.send({ ...request, id });
  };
}
