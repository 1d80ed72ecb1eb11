// The tracks of moving obstacles: where one is at an instant, and changing when and how fast it goes.

import { apart, position, tidy } from "./geometry.js";
import { sampleAt } from "./motion.js";

/** In metres, and metres a second. */
const WALKER = { radius: 0.3, speed: 1.4 };
/** Seconds. Times must rise, even where two samples are in one place. */
const SHORTEST_LEG = 0.01;

/** A file may give an empty track; the service says so. @type {(mover: Mover) => number} */
export const beginOf = ({ track }) => track[0]?.t ?? 0;

/** @type {(mover: Mover) => number} */
export const endOf = ({ track }) => track.at(-1)?.t ?? 0;

/** From the first sample of any to the last. @type {(movers: Mover[]) => Point} */
export const spanOf = (movers) =>
  movers.reduce(
    ([first, last], mover) => [Math.min(first, beginOf(mover)), Math.max(last, endOf(mover))],
    /** @type {Point} */ ([Infinity, -Infinity]),
  );

/** Null while it is not there. @type {(mover: Mover, time: number) => Pose | null} */
export function poseAt(mover, time) {
  const isAbsent = !mover.track.length || time < beginOf(mover) || (mover.leaves && time > endOf(mover));
  return isAbsent ? null : sampleAt(mover.track, time);
}

/** @type {(from: TrackPoint, to: TrackPoint) => number} */
const legLength = (from, to) => apart(position(from), position(to));

/** The mean over the whole track, with its pauses. @param {Mover} mover */
export function speedOf(mover) {
  const length = mover.track.slice(1).reduce((sum, sample, i) => sum + legLength(mover.track[i], sample), 0);
  return length && length / (endOf(mover) - beginOf(mover));
}

/** @type {(mover: Mover, begin: number, stretch: number) => Mover} */
const retimed = (mover, begin, stretch) => ({
  ...mover,
  track: mover.track.map((sample) => ({ ...sample, t: tidy(begin + (sample.t - beginOf(mover)) * stretch) })),
});

/** @type {(mover: Mover, time: number) => Mover} */
export const beginningAt = (mover, time) => retimed(mover, time, 1);

/** @type {(mover: Mover, speed: number) => Mover} */
export const atSpeed = (mover, speed) => retimed(mover, beginOf(mover), speedOf(mover) / speed);

/** With one more leg, at its speed so far. @type {(mover: Mover, to: Point) => Mover} */
export function extended(mover, [x, y]) {
  const last = mover.track[mover.track.length - 1];
  const seconds = apart(position(last), [x, y]) / (speedOf(mover) || WALKER.speed);
  return { ...mover, track: [...mover.track, { t: tidy(last.t + Math.max(SHORTEST_LEG, seconds)), x, y }] };
}

/** @type {(time: number, from: Point, to: Point) => Mover} */
export const walker = (time, [x, y], to) =>
  extended({ body: { radius: WALKER.radius }, track: [{ t: time, x, y }], leaves: true }, to);

/**
 * With one sample elsewhere. Each leg keeps its speed, and a pause its length.
 * @type {(mover: Mover, index: number, to: Point) => Mover}
 */
export function rerouted(mover, index, [x, y]) {
  const old = mover.track;
  const track = old.with(index, { ...old[index], x, y });
  for (let i = Math.max(1, index); i < track.length; i++) {
    const [before, now] = [old, track].map((samples) => legLength(samples[i - 1], samples[i]));
    const seconds = (old[i].t - old[i - 1].t) * (before ? now / before : 1);
    track[i] = { ...track[i], t: tidy(track[i - 1].t + Math.max(SHORTEST_LEG, seconds)) };
  }
  return { ...mover, track };
}
