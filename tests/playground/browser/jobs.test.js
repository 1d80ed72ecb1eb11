// Saying what the job is: goals, via points, the approach, zones, cost maps and the gentler limits.

import assert from "node:assert/strict";
import { YARD, near, serve } from "./visit.js";

const test = await serve();

/** Takes up one of the tools that add a thing. */
const take = (page, tool) => page.getByRole("button", { name: `+ ${tool}` }).click();

test("a second goal is taken if it is nearer, and removing it leaves one `goal`", async (visitor, page) => {
  await visitor.open(YARD);
  await take(page, "Goal");
  await visitor.drag([25, 6], [30, 6]);
  const { scenario, plan } = await visitor.verified();
  assert.deepEqual([scenario.goal, scenario.goals[0].x, plan.summary.goal], [undefined, 40, 1]);
  near([scenario.goals[1].x, scenario.goals[1].y, scenario.goals[1].heading], [25, 6, 0]);
  assert.match(await visitor.text("#status"), /^Goal 2 · /);
  assert.equal(await page.locator(".thing.not-taken").getAttribute("aria-label"), "Goal 1");
  await page.selectOption("#vehicle", "forklift");
  assert.equal((await visitor.verified()).scenario.goals.length, 2);
  await page.click("#remove");
  const after = (await visitor.verified()).scenario;
  assert.deepEqual([after.goal.x, after.goals], [40, undefined]);
  await page.click("#undo");
  assert.equal(await page.locator(".thing.goal").count(), 2);
});

test("via points are added, reordered, given a heading, and blamed when blocked", async (visitor, page) => {
  await visitor.open(YARD);
  for (const at of [
    [30, 10],
    [18, 6],
  ]) {
    await take(page, "Via");
    await visitor.drag(at, [at[0] + 1, at[1]]);
  }
  await page.click("#sooner");
  await visitor.type("Heading, °", 10);
  const { via } = (await visitor.verified()).scenario;
  near(
    via.flatMap(({ x, y, radius }) => [x, y, radius]),
    [18, 6, 1, 30, 10, 1],
  );
  near([via[0].heading], [Math.PI / 18], 1e-9);
  await visitor.type("Heading, °", "");
  assert.equal((await visitor.verified()).scenario.via[0].heading, undefined);
  await visitor.drag([18, 6], [12, 24]);
  assert.equal(await page.locator(".thing.via.at-fault").getAttribute("aria-label"), "Via 1");
  await page.keyboard.press("Delete");
  near(
    (await visitor.verified()).scenario.via.map(({ x }) => x),
    [30],
  );
});

test("a zone is drawn, slows the plan, and has its rules changed", async (visitor, page) => {
  await visitor.open(YARD);
  await take(page, "Zone");
  await visitor.drag([20, -0.5], [28, 30.5]);
  await visitor.type("Limit, m/s", 0.8);
  const inside = (await visitor.verified()).plan.trajectory.filter(({ x }) => x > 21 && x < 27);
  near([Math.max(...inside.map(({ speed }) => speed))], [0.8], 0.01);
  await visitor.type("Cost, ×", 0.5);
  assert.equal(await page.locator("[aria-invalid]").getAttribute("data-pointer"), "/world/zones/0/cost");
  await visitor.type("Cost, ×", 3);
  assert.equal(await visitor.text(".thing.zone text"), "≤ 0.8 m/s, cost ×3");
  await visitor.type("Limit, m/s", "");
  assert.deepEqual(Object.keys((await visitor.verified()).scenario.world.zones[0]), ["points", "cost"]);
});

test("the approach and the gentler limits are typed in", async (visitor, page) => {
  await visitor.open(YARD);
  await page.selectOption("#vehicle", "car");
  await visitor.type("Approach, m", 6);
  near(await visitor.centreOf("path.approach"), await visitor.pixel([37, 20]), 2);
  await visitor.type("Steering a metre, °", 18);
  await visitor.type("Gear change, s", 2);
  const { goal, vehicle } = (await visitor.verified()).scenario;
  near([goal.approach, vehicle.limits.steer_per_metre, vehicle.limits.gear_change_time], [6, Math.PI / 10, 2], 1e-9);
  assert.equal(await page.inputValue("#vehicle"), "car");
  assert.ok(await page.getByLabel("Cost weight").isHidden());
});

test("a cost weight redraws the grid, and opens its grey cells", async (visitor, page) => {
  const grid = { resolution: 10, origin: [0, 0, 0], width: 5, height: 3, data: Array(3).fill([0, 0, 50, 0, 0]).flat() };
  await visitor.open({ ...YARD, world: { grid } });
  assert.match(await visitor.text("#status"), /No plan/);
  const before = await page.locator("#ground image").getAttribute("href");
  await visitor.type("Cost weight", 2);
  await page.waitForFunction((old) => document.querySelector("#ground image").getAttribute("href") !== old, before);
  assert.equal((await visitor.verified()).scenario.world.grid.cost_weight, 2);
});

test("a dropped file keeps its job, which is planned anew and not corrected", async (visitor, page) => {
  const goals = [
    { ...YARD.goal, approach: 3 },
    { x: 12, y: 24, heading: 0 },
  ];
  await visitor.drop({ "both.json": JSON.stringify({ ...YARD, goals }) });
  await page.locator("#file-fault", { hasText: "not both" }).waitFor();
  await visitor.open({ ...YARD, goal: undefined, goals, via: [{ x: 22, y: 8 }] });
  await page.check("#corrects");
  await visitor.drag([41, 20], [41, 18]);
  assert.match(await visitor.text("#status"), /planned anew/);
  const { scenario } = await visitor.verified();
  near([scenario.goals[0].y, scenario.goals[0].approach, scenario.goals[1].x, scenario.via[0].x], [18, 3, 12, 22]);
});

test("a zone is made one way and then forbidden, and a row and a gear are asked for", async (visitor, page) => {
  await visitor.open(YARD);
  await page.selectOption("#vehicle", "car");
  await page.getByLabel("Gear", { exact: false }).and(page.locator("select")).selectOption("reverse");
  assert.ok((await visitor.verified()).plan.trajectory.at(-3).speed < 0);
  await take(page, "Zone");
  await visitor.drag([22, 12], [28, 30.5]);
  await visitor.type("One way, °", 180);
  const isInside = ({ x, y }) => x > 22.1 && x < 27.9 && y > 12.1;
  const { trajectory } = (await visitor.verified()).plan;
  assert.ok(trajectory.filter(isInside).every(({ speed, heading }) => speed * Math.cos(heading) <= 1e-6));
  assert.equal(await page.locator(".zone .way").count(), 1);
  await page.getByLabel("Keep out").check();
  assert.equal((await visitor.verified()).scenario.world.zones[0].keep_out, true);
  assert.equal(await visitor.text(".zone.keep-out text"), "keep out");
  await take(page, "Via");
  await visitor.drag([28, 6], [28.5, 6]);
  await visitor.type("Heading, °", 0);
  await visitor.type("Approach, m", 6);
  await visitor.verified();
  near(await visitor.centreOf(".via path.approach"), await visitor.pixel([25, 6]), 2);
});
