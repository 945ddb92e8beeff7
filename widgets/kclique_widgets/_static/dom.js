// What the other scripts share. Text enters the page only through `textContent`.

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, className?: string, text?: string) => HTMLElementTagNameMap[Tag]} */
export function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** @type {<Tag extends keyof HTMLElementTagNameMap>(parent: Element, tag: Tag, className?: string, text?: string) => HTMLElementTagNameMap[Tag]} */
export function add(parent, tag, className, text) {
  return parent.appendChild(element(tag, className, text));
}

/** @type {<El extends HTMLElement>(el: El, listeners: { [Type in keyof HTMLElementEventMap]?: (event: HTMLElementEventMap[Type]) => unknown }) => El} */
export function listen(el, listeners) {
  for (const [type, listener] of Object.entries(listeners)) el.addEventListener(type, /** @type {any} */ (listener));
  return el;
}

/** @type {(parent: Element, className: string, text: string, click: (event: MouseEvent) => unknown, title?: string) => HTMLButtonElement} */
export function addButton(parent, className, text, click, title = "") {
  return listen(Object.assign(add(parent, "button", className, text), { title, type: "button" }), { click });
}

/** @type {(number: number) => string} */
export function exact(number) {
  return number.toLocaleString("en");
}

/** @type {(text: string, most: number) => string} */
export function clipped(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

export function theme() {
  const { jpThemeLight, vscodeThemeKind = "" } = document.body.dataset;
  const dark = jpThemeLight === "false" || ["vscode-dark", "vscode-high-contrast"].includes(vscodeThemeKind);
  return dark ? "dark" : "light";
}

// Returns the observer, which the caller disconnects.
/** @type {(changed: () => unknown) => MutationObserver} */
export function watchTheme(changed) {
  const observer = new MutationObserver(changed);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-light", "data-vscode-theme-kind"] });
  return observer;
}

/** @type {(...parts: unknown[]) => string} */
export function fileName(...parts) {
  const words = parts.filter(Boolean).join(" ");
  return words.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "");
}

/** @type {(blob: Blob, name: string) => void} */
export function saveBlob(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Returns a function that sends a request with an id, and saves the file whose pieces come back under it.
/** @type {(model: Pick<Model, "on" | "send">, save?: typeof saveBlob) => (request?: object) => void} */
export function fileRequests(model, save = saveBlob) {
  /** @type {Map<string, BlobPart[]>} */
  const awaited = new Map();
  model.on("msg:custom", ({ id, name }, buffers) => {
    const pieces = awaited.get(id); // none if another view of this widget asked
    pieces?.push(...buffers);
    if (name && awaited.delete(id)) save(new Blob(pieces), name);
  });
  return (request = {}) => {
    const id = Math.random().toString(36);
    awaited.set(id, []);
    model.send({ ...request, id });
  };
}
