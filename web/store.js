// The page's state. Values are replaced, never changed, so identity tells what is new.

/** `scenario` and `opened` are set before anything watches them. */
export const state = /** @type {State} */ ({
  cells: null,
  editing: false,
  selected: "/goal",
  tool: "move",
  anchor: null,
  view: { centre: [0, 0], scale: 1, width: 1, height: 1 },
  busy: false,
  result: null,
  trace: null,
  problem: null,
  simulation: null,
  tightSpot: null,
  time: 0,
  showsTrees: false,
  showsJoins: false,
  showsDrives: false,
  corrects: false,
  credentials: { token: "" },
});

/** @type {(() => void)[]} */
const watchers = [];
let isDue = false;

/** @param {Partial<State>} changes */
export function update(changes) {
  Object.assign(state, changes);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    watchers.forEach((watcher) => watcher());
  });
}

/**
 * Runs `react` now, and whenever one of the values that `pick` lists is another.
 * @param {() => unknown[]} pick
 * @param {() => void} react
 */
export function watch(pick, react) {
  let seen = pick();
  watchers.push(() => {
    const values = pick();
    if (values.every((value, i) => Object.is(value, seen[i]))) return;
    seen = values;
    react();
  });
  react();
}
