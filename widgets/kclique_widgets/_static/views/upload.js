// The view of `Upload`: sends a file in pieces, each after the one before was acknowledged.

import { add, listen } from "../dom.js";

const PIECE_BYTES = 4 * 1024 * 1024; // the server drops a message of over 10 MB without a word

/** @type {Render} */
export function render({ model, el }) {
  const zone = add(el, "label", "kc-drop");
  const input = Object.assign(add(zone, "input"), { type: "file" });
  const text = add(zone, "span", "", "Drop a file here, or click to choose one");
  /** @type {{ id: string, file: File } | undefined} */
  let upload;

  /** @type {(offset: number) => Promise<void>} */
  async function sendFrom(offset) {
    if (!upload) return;
    const { id, file } = upload;
    text.textContent = `Uploading ${file.name}: ${Math.floor((100 * offset) / (file.size || 1))}%`;
    try {
      const piece = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer();
      if (upload?.id === id) model.send({ id, offset, name: file.name, size: file.size }, undefined, [piece]);
    } catch {
      text.textContent = `The browser could not read ${file.name}. Choose a file, not a folder.`;
    }
  }

  /** @type {(file?: File) => void} */
  function start(file) {
    if (!file) return;
    upload = { id: Math.random().toString(36), file };
    sendFrom(0);
  }

  // A reply with a text is the last.
  model.on("msg:custom", (reply) => {
    if (reply.id !== upload?.id) return;
    if (reply.text) [text.textContent, upload] = [reply.text, undefined];
    else sendFrom(reply.received);
  });
  listen(input, {
    change() {
      start(input.files?.[0]);
      input.value = ""; // so that the same file can be chosen again
    },
  });
  /** @type {(event: DragEvent) => void} */
  function drop(event) {
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") start(event.dataTransfer?.files[0]);
  }
  listen(zone, { dragover: drop, drop });
}
