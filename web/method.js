// The "How it works" panel: its switches, and stepping through a join.

import { find, html, onClick, prefersStillness } from "./dom.js";
import { gapAt, joinFigure, joinOnMap } from "./draw-join.js";
import { DEGREE } from "./geometry.js";
import { state, update, watch } from "./store.js";
import { distance, rough } from "./words.js";

const MS_A_SHEAR = 1100;

const choice = find("join-choice", HTMLSelectElement);
const slider = find("join-stage", HTMLInputElement);
let replaying = 0;

const shownJoins = () => (state.showsJoins ? (state.trace?.joins ?? []) : []);

/** @type {(join: Join, stage: number) => string} */
function caption(join, stage) {
  const { gap, shears } = join;
  const degrees = rough(gap.heading / DEGREE);
  const size = distance(gap.position) + (degrees < 1e-4 ? "" : ` and ${degrees}°`);
  if (!shears.length) return "The two sides met by themselves, and needed no shear.";
  if (stage === 0) return `Before: the start’s side and the goal’s side miss each other by ${size}.`;
  if (stage >= shears.length) return `After: the gap of ${size} is closed exactly.`;
  const number = Math.ceil(stage);
  return `Shear ${number} slides the path beyond it along its tangent (λ = ${rough(shears[number - 1].lambda)}). Gap: ${distance(gapAt(join, stage))}.`;
}

function draw() {
  const joins = shownJoins();
  const [join, stage] = [joins[choice.selectedIndex], slider.valueAsNumber];
  const onMap = joins.flatMap((each) => joinOnMap(each, each === join ? stage : each.shears.length, state.view));
  find("joins", SVGGElement).replaceChildren(...onMap);
  if (!join) return;
  find("join-figure", SVGSVGElement).replaceChildren(...joinFigure(join, stage));
  find("join-caption", HTMLElement).textContent = caption(join, stage);
}

function choose() {
  cancelAnimationFrame(replaying);
  slider.max = String(shownJoins()[choice.selectedIndex]?.shears.length ?? 0);
  slider.value = slider.max;
  draw();
}

function replay() {
  cancelAnimationFrame(replaying);
  const began = performance.now() + MS_A_SHEAR / 2;
  const step = () => {
    const stage = (performance.now() - began) / MS_A_SHEAR;
    slider.valueAsNumber = stage;
    draw();
    if (stage < Number(slider.max)) replaying = requestAnimationFrame(step);
  };
  step();
}

function note() {
  const { result, trace, showsTrees, showsJoins } = state;
  if (result?.plan.solver && (showsTrees || showsJoins))
    return "This trajectory comes from the old one, so there are no trees to show.";
  if (!showsJoins || !trace || trace.joins.length) return "";
  return trace.error ? "The trees never joined." : "This path had no gap to fill.";
}

export function startMethod() {
  let owesReplay = false;
  for (const [id, key] of [
    ["show-trees", "showsTrees"],
    ["show-joins", "showsJoins"],
    ["corrects", "corrects"],
  ]) {
    const box = find(id, HTMLInputElement);
    box.checked = false;
    box.addEventListener("change", () => {
      owesReplay = key === "showsJoins" && !prefersStillness();
      update({ [key]: box.checked });
    });
  }
  choice.addEventListener("change", choose);
  slider.addEventListener("input", () => {
    cancelAnimationFrame(replaying);
    draw();
  });
  onClick("join-replay", replay);

  const count = find("tree-count", HTMLElement);
  const introduction = count.textContent;
  watch(
    () => [state.trace, state.result, state.showsJoins, state.showsTrees],
    () => {
      const [joins, trees] = [shownJoins(), state.showsTrees && state.trace?.trees];
      count.textContent = trees
        ? `One from each end: ${trees.map(({ length }) => length).join(" and ")} edges.`
        : introduction;
      find("method-note", HTMLElement).textContent = note();
      find("join", HTMLElement).hidden = joins.length === 0;
      choice.replaceChildren(...joins.map((_, i) => html("option", {}, `Join ${i + 1} of ${joins.length}`)));
      choice.hidden = joins.length < 2;
      choose();
      if (!owesReplay || !joins.length) return;
      owesReplay = false;
      replay();
    },
  );
  watch(() => [state.view], draw);
}
