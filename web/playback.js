// Playing and scrubbing the plan, and what moves around it.

import { find, onClick, prefersStillness } from "./dom.js";
import { clamp } from "./geometry.js";
import { goalsOf } from "./pointers.js";
import { state, update, watch } from "./store.js";
import { spanOf } from "./tracks.js";

/** Seconds. A track or a stay may last for days, which would leave the slider too coarse to use. */
const HORIZON = 600;

const button = find("play", HTMLButtonElement);
const slider = find("time", HTMLInputElement);
/** The animation frame that is asked for; 0 while paused. */
let playing = 0;

/** That of the plan and the stay at its goal, or else of the tracks. */
function duration() {
  const { result, scenario } = state;
  if (!result) return clamp(spanOf(scenario.world.moving ?? [])[1], 0, HORIZON);
  if (result.answer) return result.answer.summary.makespan;
  const { summary } = result.plan;
  return summary.duration + Math.min(goalsOf(result.scenario)[summary.goal ?? 0].stay ?? 0, HORIZON);
}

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

/** @param {number} time */
export function scrub(time) {
  pause();
  update({ time: clamp(time, 0, duration()) });
}

/** Stops the clock at a time from which something can still happen. */
export const holdTime = () => scrub(state.time < duration() ? state.time : 0);

export function startPlayback() {
  onClick("play", togglePlay);
  slider.addEventListener("input", () => scrub(slider.valueAsNumber));
  watch(
    () => [state.opened],
    () => scrub(0),
  );
  // Among things that move, an edit is judged by how it looks at that instant.
  watch(
    () => [state.scenario],
    () => scrub(state.scenario.world.moving?.length || state.scenario.fleet ? state.time : 0),
  );
  /** @type {Scenario | null} */
  let introduced = null;
  watch(
    () => [state.result, duration()],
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
    () => [state.time, duration()],
    () => {
      slider.max = String(duration());
      slider.valueAsNumber = state.time;
      slider.ariaValueText = `${state.time.toFixed(1)} seconds`;
      find("clock", HTMLElement).textContent = `${state.time.toFixed(1)} / ${duration().toFixed(1)} s`;
    },
  );
}
