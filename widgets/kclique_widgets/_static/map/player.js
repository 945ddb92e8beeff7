// Plays the peeling. It all happens in the page. `moved()` resolves once the new round has been painted.

const MOST_PLAYED = 90; // frames; of more, Play skips some

function mountPlayer(el, moved) {
  let [peeling, open, turn] = [undefined, false, 0];
  const row = add(el, "div", "kc-map-row");
  const caption = add(el, "p", "kc-note kc-round");
  const toggle = addButton(row, "kc-small", "", () => (toggle.dataset.playing ? pause() : play()));
  const steps = [
    ["‹ Back", -1],
    ["Next ›", 1],
  ].map(([text, by]) => addButton(row, "kc-small", text, () => (pause(), goTo(slider.valueAsNumber + by))));
  const slider = Object.assign(add(row, "input"), { type: "range", min: 0, value: 0, ariaLabel: "Peeling round" });
  const stop = addButton(row, "kc-small", "Close", () => (pause(), (open = false), show(), moved()));
  slider.oninput = () => (pause(), goTo(slider.valueAsNumber));

  function show() {
    el.classList.toggle("kc-open", open);
    for (const part of [...steps, slider, stop, caption]) part.hidden = !open;
    toggle.textContent = toggle.dataset.playing ? "Pause" : open ? "Play" : "▶ Play the peeling";
    toggle.title = "Remove the vertices in the fewest cliques, round by round, until only the densest part is left";
    toggle.disabled = !peeling;
    caption.textContent = open ? peeling.frames[slider.valueAsNumber][1] : "";
  }

  function goTo(frame) {
    [open, slider.value] = [true, frame];
    show();
    return moved();
  }

  function pause() {
    turn++;
    delete toggle.dataset.playing;
    show();
  }

  async function play() {
    if (!peeling) return;
    const [mine, last] = [++turn, peeling.frames.length - 1];
    const milliseconds = Math.max(180, Math.min(900, 14_000 / (last + 1)));
    let frame = open && slider.valueAsNumber < last ? slider.valueAsNumber : 0;
    toggle.dataset.playing = "true";
    while (mine === turn) {
      await Promise.all([goTo(frame), new Promise((resume) => setTimeout(resume, frame < last ? milliseconds : 0))]);
      if (frame === last && mine === turn) pause();
      frame = Math.min(last, frame + Math.ceil(last / MOST_PLAYED));
    }
  }

  return {
    play,
    close: () => turn++,
    round: () => (open ? { rounds: peeling.rounds, round: peeling.frames[slider.valueAsNumber][0] } : undefined),
    load(data) {
      peeling = data?.frames && { frames: data.frames, rounds: typed(Int32Array, data.rounds) };
      [open, slider.max] = [false, (peeling?.frames.length ?? 1) - 1];
      pause();
    },
  };
}
