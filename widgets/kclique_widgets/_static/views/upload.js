// The view of `Upload`: sends a file in pieces, each after the one before was acknowledged.

const PIECE_BYTES = 4 * 1024 * 1024; // the server drops a message of over 10 MB without a word

export default {
  render({ model, el }) {
    const zone = Object.assign(document.createElement("label"), { className: "kc-drop" });
    const input = Object.assign(document.createElement("input"), { type: "file" });
    const text = Object.assign(document.createElement("span"), {
      textContent: "Drop a file here, or click to choose one",
    });
    let file, id;

    async function sendFrom(offset) {
      const header = { id, offset, name: file.name, size: file.size };
      text.textContent = `Uploading ${header.name}: ${Math.floor((100 * offset) / (file.size || 1))}%`;
      try {
        model.send(header, undefined, [await file.slice(offset, offset + PIECE_BYTES).arrayBuffer()]);
      } catch {
        text.textContent = `The browser could not read ${header.name}. Choose a file, not a folder.`;
      }
    }

    function start(chosen) {
      if (!chosen) return;
      [file, id] = [chosen, Math.random().toString(36)];
      sendFrom(0);
    }

    model.on("msg:custom", (reply) => {
      if (reply.id !== id) return;
      if (reply.text) text.textContent = reply.text;
      else sendFrom(reply.received);
    });
    input.onchange = () => {
      start(input.files[0]);
      input.value = ""; // so that the same file can be chosen again
    };
    zone.ondragover = zone.ondrop = (event) => {
      event.preventDefault();
      event.stopPropagation();
      if (event.type === "drop") start(event.dataTransfer.files[0]);
    };
    zone.append(input, text);
    el.append(zone);
  },
};
