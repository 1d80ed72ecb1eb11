// Playing and scrubbing the plan.

import { find, onClick, prefersStillness } from "./dom.js";
import { clamp } from "./geometry.js";
import { state, update, watch } from "./store.js";

const button = find("play", HTMLButtonElement);
const slider = find("time", HTMLInputElement);
/** The animation frame that is asked for; 0 while paused. */
let playing = 0;

const duration = () => state.result?.plan.summary.duration ?? 0;

function pause() {
  cancelAnimationFrame(playing);
  playing = 0;
  button.textContent = "Play";
}

function play() {
  if (state.time >= duration()) update({ time: 0 });
  let before = performance.now();
  const step = () => {
    const now = performance.now();
    const seconds = ((now - before) / 1000) * Number(find("rate", HTMLSelectElement).value);
    before = now;
    update({ time: Math.min(state.time + seconds, duration()) });
    if (state.time < duration()) playing = requestAnimationFrame(step);
    else pause();
  };
  button.textContent = "Pause";
  playing = requestAnimationFrame(step);
}

export const togglePlay = () => (playing ? pause() : play());

/** @param {number} share Of the plan's duration. */
export function scrub(share) {
  pause();
  update({ time: clamp(share, 0, 1) * duration() });
}

export function startPlayback() {
  onClick("play", togglePlay);
  slider.addEventListener("input", () => scrub(slider.valueAsNumber / Number(slider.max)));
  watch(
    () => [state.scenario],
    () => scrub(0),
  );
  /** @type {Scenario | null} */
  let introduced = null;
  watch(
    () => [state.result],
    () => {
      button.disabled = slider.disabled = duration() === 0;
      update({ time: Math.min(state.time, duration()) });
      // A scenario that has just been opened plays once by itself.
      if (state.result?.scenario !== state.opened || introduced === state.opened) return;
      introduced = state.opened;
      if (!playing && !prefersStillness()) play();
    },
  );
  watch(
    () => [state.time, state.result],
    () => {
      slider.max = String(duration());
      slider.valueAsNumber = state.time;
      slider.ariaValueText = `${state.time.toFixed(1)} seconds`;
      find("clock", HTMLElement).textContent = `${state.time.toFixed(1)} / ${duration().toFixed(1)} s`;
    },
  );
}
