// A join: where it is on the map, and a figure of its shears closing the gap.

import { dot, line, path, svg } from "./dom.js";
import { apart, around, bearing, between, frame, roundUp } from "./geometry.js";
import { fitted, projection } from "./view.js";

const SIDES = ["start", "goal"];
/** The figure's view box. */
const [WIDTH, HEIGHT] = [280, 190];
/** The largest movement in the figure, as a share of the join's size. */
const VISIBLE = 0.12;

/** @type {(side: Point[]) => Point} */
const tip = (side) => side[side.length - 1];

/** @type {(from: Point[][], to: Point[][], share: number) => Point[][]} */
const blend = (from, to, share) => from.map((side, i) => side.map((point, k) => between(point, to[i][k], share)));

/**
 * Both sides after `stage` shears. A shear is linear in its strength, so a part of one is exact too.
 * @type {(join: Join, stage: number) => Point[][]}
 */
function sidesAt({ stages }, stage) {
  const done = Math.min(Math.floor(stage), stages.length - 1);
  return blend(stages[done], stages[done + 1] ?? stages[done], stage - done);
}

/** @type {(join: Join, stage: number) => number} */
export function gapAt(join, stage) {
  const [first, second] = sidesAt(join, stage).map(tip);
  return apart(first, second);
}

/** @type {(side: Point[], knot: number) => number} */
const chordAt = (side, knot) => bearing(side[knot - 1] ?? side[knot], side[knot + 1]);

/**
 * Each shear's tangent, carried along with the sides as they are drawn.
 * @type {(join: Join, sides: Point[][], active: number, project: Project, reach: number) => SVGElement[]}
 */
function shearLines({ shears, stages }, sides, active, project, reach) {
  return shears.map(({ side, knot, heading }, i) => {
    const point = sides[side][knot];
    const along = frame(point, heading + chordAt(sides[side], knot) - chordAt(stages[0][side], knot));
    const [x, y] = project(along([0, 0.3 * reach]));
    return svg(
      "g",
      { class: i === active ? "shear active" : "shear" },
      path("", line([along([-reach, 0]), along([reach, 0])], project)),
      dot("", project(point), 3),
      svg("text", { x, y }, String(i + 1)),
    );
  });
}

/** At true scale. @type {(join: Join, stage: number, view: View) => SVGElement[]} */
export function joinOnMap(join, stage, view) {
  const [sides, project] = [sidesAt(join, stage), projection(view)];
  return [
    ...sides.map((side, i) => path(`side ${SIDES[i]}`, line(side, project))),
    ...shearLines(join, sides, -1, project, 42 / view.scale),
    dot("gap", project(tip(sides[0])), 8),
  ];
}

/**
 * A gap is often millimetres in a join of metres, so the figure enlarges each point's distance from where it ends up.
 * @type {(join: Join, stage: number) => SVGElement[]}
 */
export function joinFigure(join, stage) {
  const after = sidesAt(join, join.shears.length);
  const { min, max } = around(after.flat());
  const moves = join.stages.flatMap((sides) =>
    sides.flatMap((side, i) => side.map((point, k) => apart(point, after[i][k]))),
  );
  const largest = moves.reduce((a, b) => Math.max(a, b), 1e-9);
  const times = join.shears.length ? roundUp(Math.max(1, (VISIBLE * apart(min, max)) / largest)) : 1;
  const enlarged = (/** @type {Point[][]} */ sides) => blend(after, sides, times);
  const view = fitted(around(join.stages.flatMap(enlarged).flat()), WIDTH, HEIGHT - 16, 18);
  const project = projection(view);
  const sides = enlarged(sidesAt(join, stage));
  const note = times > 1 ? `Gap and movement enlarged ${times.toLocaleString("en")} times` : "True to scale";
  return [
    ...enlarged(join.stages[0]).map((side, i) => path(`side before ${SIDES[i]}`, line(side, project))),
    ...sides.map((side, i) => path(`side ${SIDES[i]}`, line(side, project))),
    ...shearLines(join, sides, Math.ceil(stage) - 1, project, 32 / view.scale),
    path("gap", line(sides.map(tip), project)),
    ...sides.map((side, i) => dot(`tip ${SIDES[i]}`, project(tip(side)), 4)),
    svg("text", { class: "note", x: 8, y: HEIGHT - 11 }, note),
  ];
}
