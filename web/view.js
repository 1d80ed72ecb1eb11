// Which part of the world the map shows. Points go to pixels here, in doubles: SVG's own
// transforms have too few digits for survey coordinates.

import { find, onClick } from "./dom.js";
import { around, between, clamp, corners, frame, middle, minus, plus, position } from "./geometry.js";
import { goalsOf } from "./pointers.js";
import { state, update, watch } from "./store.js";

const ZOOM_STEP = 1.4;

export const map = find("map", SVGSVGElement);
/** Until the user zooms or pans, the world keeps filling the map. */
let isFitted = true;

/** @type {(view: View) => Project} */
export const projection =
  ({ centre, scale, width, height }) =>
  ([x, y]) => [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];

/** @type {Project} */
export const toScreen = (point) => projection(state.view)(point);

/** @type {Project} */
export function toWorld([x, y]) {
  const { centre, scale, width, height } = state.view;
  return plus(centre, [(x - width / 2) / scale, (height / 2 - y) / scale]);
}

/** @type {(bounds: Bounds, width: number, height: number, margin: number) => View} */
export function fitted(bounds, width, height, margin) {
  const size = minus(bounds.max, bounds.min).map((side) => Math.max(side, 1e-6));
  const scale = Math.max(1e-6, Math.min((width - 2 * margin) / size[0], (height - 2 * margin) / size[1]));
  return { centre: middle(bounds), scale, width, height };
}

/** The corners of the grid, from its origin. @type {(world: Scenario["world"], cells: Cells | null) => Point[]} */
export function gridCorners({ grid }, cells) {
  if (!grid || !cells) return [];
  const [x, y, yaw] = grid.origin;
  return corners({ min: [0, 0], max: [cells.width * grid.resolution, cells.height * grid.resolution] }).map(
    frame([x, y], yaw),
  );
}

export function fit() {
  const { world, start } = state.scenario;
  const ends = [start, ...goalsOf(state.scenario)].map(position);
  const fence = world.bounds ? corners(world.bounds) : gridCorners(world, state.cells);
  const { width, height } = map.getBoundingClientRect();
  isFitted = true;
  update({ view: fitted(around([...fence, ...ends]), width, height, width < 600 ? 14 : 40) });
}

/** @param {Point} by In metres. */
export function pan(by) {
  isFitted = false;
  update({ view: { ...state.view, centre: plus(state.view.centre, by) } });
}

/** @type {(factor: number, about?: Point) => void} */
export function zoom(factor, about = state.view.centre) {
  const { view } = state;
  const scale = clamp(view.scale * factor, 1e-4, 2e4);
  isFitted = false;
  update({ view: { ...view, scale, centre: between(about, view.centre, view.scale / scale) } });
}

export const zoomIn = () => zoom(ZOOM_STEP);
export const zoomOut = () => zoom(1 / ZOOM_STEP);

export function startView() {
  onClick("zoom-in", zoomIn);
  onClick("zoom-out", zoomOut);
  onClick("zoom-fit", fit);
  watch(() => [state.opened], fit);
  new ResizeObserver(
    ([
      {
        contentRect: { width, height },
      },
    ]) => {
      if (isFitted) fit();
      else update({ view: { ...state.view, width, height } });
    },
  ).observe(map);
}
