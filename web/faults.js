// Shows why there is no plan at the thing or the field that is at fault.

import { find, html } from "./dom.js";
import { valueAt } from "./edits.js";
import { around, clamp, middle } from "./geometry.js";
import { scrub } from "./playback.js";
import { nameOf } from "./pointers.js";
import { state, watch } from "./store.js";
import { cornersOf, thingAt } from "./things.js";
import { beginOf, endOf } from "./tracks.js";
import { toScreen } from "./view.js";
import { capitalised } from "./words.js";

const MENTIONED_OBSTACLE = /the obstacle at (\/world\/(?:obstacles|moving)\/\d+)/;
const MENTIONED_TIME = /\b(?:at|from) (-?[\d.]+) s\b/;
/** Pixels between a callout and its thing, which leave room for the thing's label. */
const OFFSET = 24;

/** The thing that the problem points at, and the obstacle that it ran into. */
export function culprits() {
  const { pointer = "", detail = "" } = state.problem ?? {};
  return [thingAt(pointer), MENTIONED_OBSTACLE.exec(detail)?.[1]];
}

/** @param {Problem} problem */
function explain({ detail, pointer = "" }) {
  const text = capitalised(detail.replace(MENTIONED_OBSTACLE, (_, obstacle) => nameOf(obstacle).toLowerCase()));
  const isEvident =
    !pointer || thingAt(pointer) === pointer || document.querySelector(`[data-pointer="${CSS.escape(pointer)}"]`);
  return isEvident ? `${text}.` : `${text} (at ${pointer}).`;
}

/** Marks the field at fault, and puts the message below it. @param {HTMLElement} message */
function markField(message) {
  const { problem } = state;
  message.remove();
  for (const field of document.querySelectorAll("[data-pointer]")) {
    const isAtFault = problem && `${problem.pointer}/`.startsWith(`${field.getAttribute("data-pointer")}/`);
    field.ariaInvalid = isAtFault ? "true" : null;
    if (!isAtFault) continue;
    field.setAttribute("aria-errormessage", message.id);
    message.textContent = explain(problem);
    field.closest(".panel")?.append(message);
  }
}

/** Beside the thing at fault. A problem with no thing is stated too, since its field may be scrolled out of sight. */
function placeCallout() {
  const { problem, view } = state;
  const callout = find("callout", HTMLElement);
  const text = problem && problem.code !== "unauthorized" ? explain(problem) : "";
  if (callout.textContent !== text) callout.textContent = text;
  if (!text) return;
  const [thing] = culprits();
  const { offsetWidth: width, offsetHeight: height } = callout;
  let [x, top] = [view.width / 2, 44];
  const corners = thing ? cornersOf(valueAt(thing)) : [];
  if (corners.length) {
    const box = around(corners.map(toScreen));
    x = middle(box)[0];
    top = box.min[1] - OFFSET - height > 0 ? box.min[1] - OFFSET - height : box.max[1] + OFFSET;
  }
  callout.style.left = `${clamp(x - width / 2, 6, view.width - width - 6)}px`;
  callout.style.top = `${clamp(top, 6, view.height - height - 6)}px`;
}

/** Goes to the time at which a moving obstacle is in the way, unless the user is in the middle of an edit. */
function showMeeting() {
  const [, obstacle] = culprits();
  const [mover, time] = [obstacle && valueAt(obstacle), MENTIONED_TIME.exec(state.problem?.detail ?? "")?.[1]];
  if (!mover?.track || !time || state.editing || state.anchor) return;
  // The time is rounded, and a headway may put it where the obstacle is absent.
  scrub(clamp(Number(time), beginOf(mover), mover.leaves ? endOf(mover) : Infinity));
}

export function startFaults() {
  watch(() => [state.problem], showMeeting);
  const message = html("p", { id: "field-fault", class: "fault" });
  watch(
    () => [state.problem, state.selected],
    () => markField(message),
  );
  watch(() => [state.problem, state.scenario, state.view], placeCallout);
}
