// A vehicle's bodies, wheels and drawbars in a pose.

import { line, path, ring } from "./dom.js";
import { around, corners, frame, position, rectangle } from "./geometry.js";

/**
 * A body's outline, from its axle. A file may lack a measure; the service says which.
 * @type {(body: Outline) => Point[]}
 */
export const outline = ({ polygon, front = 0, rear = 0, width = 0 }) =>
  polygon?.length ? polygon : corners({ min: [-rear, -width / 2], max: [front, width / 2] });

/**
 * Each body, with the frame of its axle and the way to the axle ahead.
 * @type {(vehicle: Vehicle, pose: Pose) => { points: Point[], place: Project, bar: Point[] }[]}
 */
function bodies(vehicle, pose) {
  let { heading } = pose;
  let place = frame(position(pose), heading);
  const car = { points: outline(vehicle.body), place, bar: [] };
  const trailers = (vehicle.trailers ?? []).map((trailer, i) => {
    const [ahead, hitch] = [place([0, 0]), place([-(trailer.hitch_offset ?? 0), 0])];
    heading -= pose.hitch_angles?.[i] ?? 0;
    place = frame(frame(hitch, heading)([-trailer.length, 0]), heading);
    return { points: outline(trailer.body), place, bar: [place([0, 0]), hitch, ahead] };
  });
  return [car, ...trailers];
}

/** Each body's outline in the world. @type {(vehicle: Vehicle, pose: Pose) => Point[][]} */
export const footprint = (vehicle, pose) => bodies(vehicle, pose).map(({ points, place }) => points.map(place));

/** A car's wheelbase, or a differential drive's length. @type {(vehicle: Vehicle) => number} */
export function sizeOf({ wheelbase, body }) {
  const { min, max } = around(outline(body));
  return wheelbase ?? max[0] - min[0];
}

/** @type {(vehicle: Vehicle, pose: Pose, project: Project) => SVGElement[]} */
export function drawRig(vehicle, pose, project) {
  const wheelbase = vehicle.wheelbase ?? 0.7 * sizeOf(vehicle);
  const parts = bodies(vehicle, pose);
  /** @type {(part: (typeof parts)[0], x: number, steer: number) => string} */
  const axle = ({ points, place }, x, steer) => {
    const { min, max } = around(points);
    const width = max[1] - min[1];
    const tyre = rectangle([Math.min(0.36 * width, 0.4 * wheelbase), 0.12 * width]);
    const wheels = [min[1] + 0.12 * width, max[1] - 0.12 * width].map((y) => tyre.map(frame([x, y], steer)).map(place));
    return wheels.map((wheel) => ring(wheel, project)).join("");
  };
  /** @type {Point[]} */
  const arrow = [
    [0.45 * wheelbase, 0.12 * wheelbase],
    [0.6 * wheelbase, 0],
    [0.45 * wheelbase, -0.12 * wheelbase],
  ];
  const steered = vehicle.model === "differential" ? "" : axle(parts[0], wheelbase, pose.steer ?? 0);
  return [
    ...parts.map(({ points, place }) => path("body", ring(points.map(place), project))),
    path("wheels", parts.map((part) => axle(part, 0, 0)).join("") + steered),
    path("bar", [arrow.map(parts[0].place), ...parts.map(({ bar }) => bar)].map((bar) => line(bar, project)).join("")),
  ];
}
