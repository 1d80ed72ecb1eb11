// Changing a scenario by mouse and by keyboard, and being told what is wrong with it.

import assert from "node:assert/strict";
import { YARD, near, serve } from "./visit.js";

const test = await serve();

test("a drag replans at once, and better on release", async (visitor, page) => {
  await visitor.open(YARD);
  const efforts = [];
  page.on("request", (request) => {
    if (request.url().endsWith("/v1/plan")) efforts.push(request.postDataJSON().options.effort);
  });
  const before = await page.locator("#route").innerHTML();
  await visitor.hold([41, 20], [36, 10]);
  await page.waitForFunction((old) => document.getElementById("route").innerHTML !== old, before);
  assert.deepEqual(new Set(efforts), new Set(["first"]));
  await page.mouse.up();
  await visitor.settled();
  assert.equal(efforts.at(-1), "balanced");
  await visitor.drag(".handle.start .knob", [5, 16]);
  const { start, goal } = (await visitor.verified()).scenario;
  near([goal.x, goal.y, start.heading], [35, 10, Math.PI / 2]);
});

test("a stale request is aborted, and the newer one is shown", async (visitor, page) => {
  await visitor.open(YARD);
  await Promise.all([page.waitForRequest("**/v1/plan"), page.selectOption("#effort", "best")]);
  const [aborted] = await Promise.all([page.waitForEvent("requestfailed"), page.selectOption("#effort", "first")]);
  assert.equal(aborted.postDataJSON().options.effort, "best");
  await visitor.verified();
});

test("obstacles are drawn, moved, reshaped, removed and brought back", async (visitor, page) => {
  await visitor.open(YARD);
  for (const [tool, from, to] of [
    ["Box", [20, 10], [24, 16]],
    ["Circle", [40, 6], [42, 6]],
    ["Wall", [30, 24], [30, 29]],
  ]) {
    await page.getByRole("button", { name: `+ ${tool}` }).click();
    await visitor.drag(from, to);
  }
  await visitor.drag([22, 13], [25, 13]);
  await visitor.drag([27, 16], [29, 17]);
  const { obstacles } = (await visitor.verified()).scenario.world;
  const [, box, circle, wall] = obstacles;
  near([...box.center, ...box.size], [26, 13.5, 6, 7]);
  near([...circle.center, circle.radius, ...wall.points.flat()], [40, 6, 2, 30, 24, 30, 29]);
  await page.click("#remove");
  assert.deepEqual((await visitor.download("scenario")).world.obstacles, obstacles.toSpliced(1, 1));
  await page.click("#undo");
  assert.deepEqual((await visitor.download("scenario")).world.obstacles, obstacles);
});

test("the keyboard alone moves, turns, adds, removes and plays", async (visitor, page) => {
  await visitor.open(YARD);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
    await visitor.settled();
  };
  const tabTo = async (selector, key) => {
    for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
      assert.ok(presses < 60, `${key} never reaches ${selector}`);
      await page.keyboard.press(key);
    }
  };
  await tabTo(".thing.goal", "Tab");
  await press("Shift+ArrowDown", "Shift+Q", "e");
  await tabTo('[value="box"]', "Shift+Tab");
  await press("Enter", "Shift+ArrowUp", "p", "Delete");
  await press("Space");
  await page.waitForSelector("#rig .body");
  const { goal, world } = (await visitor.verified()).scenario;
  assert.ok(goal.x === 40 && goal.y < 19.5);
  near([goal.heading], [(14 * Math.PI) / 180], 1e-9);
  assert.deepEqual(
    world.obstacles.map(({ type, center }) => [type, center[0], center[1] > 15.5]),
    [["box", 25, true]],
  );
  await press("Control+z");
  assert.equal(await page.locator(".thing.obstacle").count(), 2);
});

test("a preset replaces the vehicle, and brings its hitch angle", async (visitor, page) => {
  await visitor.open({ ...YARD, start: { x: 10, y: 6, heading: 0 } });
  await page.selectOption("#vehicle", "caravan");
  await visitor.type("Hitch 1, °", 10);
  const { plan } = await visitor.verified();
  near(plan.trajectory.at(-1).hitch_angles, [Math.PI / 18], 1e-6);
  assert.equal(await page.locator(".thing.goal .body").count(), 2);
  assert.match(await visitor.text("#plots"), /Hitch/);
  await page.selectOption("#vehicle", "car");
  await visitor.verified();
});

test("a differential drive is planned for, and shows its turn rate", async (visitor, page) => {
  await visitor.open({ ...YARD, start: { x: 10, y: 6, heading: 0 } });
  await page.selectOption("#vehicle", "robot-cart");
  const { plan } = await visitor.verified();
  assert.ok(plan.trajectory.some((state) => Math.abs(state.turn_rate) > 0.01));
  assert.match(await visitor.text("#plots"), /Turn rate/);
  await page.selectOption("#vehicle", "car");
  assert.equal((await visitor.verified()).plan.trajectory[0].steer, 0);
});

test("a collision is shown at the goal and at the obstacle that it hits", async (visitor, page) => {
  await visitor.open(YARD);
  await visitor.drag([41, 20], [12, 24]);
  assert.match(await visitor.text("#callout"), /At the goal, the car overlaps obstacle 1/);
  const marked = await page.locator(".thing.at-fault").evaluateAll((all) => all.map((thing) => thing.ariaLabel));
  assert.deepEqual(marked, ["Obstacle 1", "Goal"]);
  near(await visitor.centreOf("#callout"), await visitor.pixel([12, 24]), 90);
  assert.ok(await page.isDisabled("#save-plan"));
  assert.equal(await page.locator("#route .line").count(), 0);
  await page.click("#undo");
  await visitor.verified();
  assert.ok(await page.isHidden("#callout"));
});

test("running out of time marks where the search was stuck", async (visitor) => {
  // A lane that the car fits into, with a corner that it cannot get round.
  const block = { type: "box", center: [23.9, 16.1], size: [47.8, 27.8] };
  await visitor.open({
    ...YARD,
    world: { ...YARD.world, obstacles: [block] },
    start: { x: 3, y: 1.1, heading: 0 },
    goal: { x: 48.9, y: 25, heading: Math.PI / 2 },
    options: { time_limit: 1 },
  });
  near(await visitor.centreOf("#bottleneck circle"), await visitor.pixel([48.9, 1.1]), 110);
  assert.match(await visitor.text("#legend"), /stuck here/);
});

test("a bad number is shown at its field", async (visitor, page) => {
  await visitor.open(YARD);
  for (const [label, pointer] of [
    ["Speed, m/s", "/goal/speed"],
    ["Clearance, m", "/world/clearance"],
  ]) {
    await visitor.type(label, -9);
    assert.equal(await page.locator("[aria-invalid]").getAttribute("data-pointer"), pointer);
    assert.match(await visitor.text(".panel:has([aria-invalid]) .fault"), /-9/);
    await visitor.type(label, 0);
  }
  assert.equal(await page.locator("[aria-invalid], #field-fault").count(), 0);
});

test(
  "a phone shows it all in one column, and a finger drags",
  async (visitor, page) => {
    await visitor.open(YARD);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    const screen = await page.context().newCDPSession(page);
    for (const [type, ...points] of [
      ["touchStart", [41, 20]],
      ["touchMove", [38, 15]],
      ["touchMove", [36, 10]],
      ["touchEnd"],
    ]) {
      const pixels = await Promise.all(points.map((point) => visitor.pixel(point)));
      await screen.send("Input.dispatchTouchEvent", { type, touchPoints: pixels.map(([x, y]) => ({ x, y })) });
    }
    const { goal } = (await visitor.verified()).scenario;
    near([goal.x, goal.y], [35, 10], 0.4);
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true },
);
