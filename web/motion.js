// Reading a motion: the state of a plan or a track at an instant, and a plan's runs in one gear.

import { clamp, wrapped } from "./geometry.js";

/** The index of the last entry that begins by `time`. @type {(entries: { t: number }[], time: number) => number} */
export function indexAt(entries, time) {
  let [low, high] = [0, entries.length - 1];
  while (low < high) {
    const probe = Math.ceil((low + high) / 2);
    if (entries[probe].t <= time) low = probe;
    else high = probe - 1;
  }
  return low;
}

/**
 * Linear between two samples, which is exact for a track and close enough to draw a plan.
 * @type {(samples: TrackPoint[], time: number) => Sample}
 */
export function sampleAt(samples, time) {
  const index = indexAt(samples, time);
  const [from, to = from] = samples.slice(index, index + 2);
  const share = to.t > from.t ? clamp((time - from.t) / (to.t - from.t), 0, 1) : 0;
  /** @type {(a?: number, b?: number) => number} */
  const mix = (a = 0, b = 0) => a + (b - a) * share;
  const heading = from.heading ?? 0;
  const hitches = from.hitch_angles ?? to.hitch_angles ?? [];
  return {
    t: time,
    x: mix(from.x, to.x),
    y: mix(from.y, to.y),
    heading: heading + wrapped((to.heading ?? 0) - heading) * share,
    speed: mix(from.speed, to.speed),
    steer: mix(from.steer, to.steer),
    turn_rate: mix(from.turn_rate, to.turn_rate),
    hitch_angles: hitches.map((_, i) => mix(from.hitch_angles?.[i], to.hitch_angles?.[i])),
  };
}

/** @param {Plan} plan */
export function runsOf({ trajectory }) {
  /** @type {{ gear: string, samples: Sample[] }[]} */
  const runs = [];
  trajectory.slice(1).forEach((sample, i) => {
    const [speed, last] = [trajectory[i].speed + sample.speed, runs.at(-1)];
    const gear = speed < 0 ? "reverse" : "forward";
    if (last && (speed === 0 || last.gear === gear)) last.samples.push(sample);
    else runs.push({ gear, samples: [trajectory[i], sample] });
  });
  return runs;
}
