// The moving obstacles on the map, where they are at the playback's time. Their tracks stand still, so they are
// drawn with the world.

import { dot, find, path, ring, svg } from "./dom.js";
import { classesOf } from "./draw-world.js";
import { frame, position } from "./geometry.js";
import { MOVING } from "./pointers.js";
import { drawRig, outline } from "./rig.js";
import { state, watch } from "./store.js";
import { poseAt } from "./tracks.js";
import { toScreen } from "./view.js";

/** Pixels. A person on a large map stays in sight. */
const LEAST_RADIUS = 2.5;

/** @type {(mover: Mover, pose: Pose) => SVGElement[]} */
function drawBody({ vehicle, body = {} }, pose) {
  if (vehicle) return drawRig(vehicle, pose, toScreen);
  if (body.radius !== undefined)
    return [dot("body", toScreen(position(pose)), Math.max(LEAST_RADIUS, body.radius * state.view.scale))];
  return [path("body", ring(outline(body).map(frame(position(pose), pose.heading)), toScreen))];
}

function drawTraffic() {
  const present = (state.scenario.world.moving ?? []).flatMap((mover, index) => {
    const [pointer, pose] = [`${MOVING}/${index}`, poseAt(mover, state.time)];
    return pose ? [svg("g", { class: classesOf(pointer), "data-thing": pointer }, ...drawBody(mover, pose))] : [];
  });
  find("traffic", SVGGElement).replaceChildren(...present);
}

export function startTraffic() {
  watch(() => [state.scenario.world.moving, state.time, state.view, state.selected, state.problem], drawTraffic);
}
