// Things that move: seeing them at an instant, drawing a walker, and tracks from a file.

import assert from "node:assert/strict";
import { YARD, near, serve } from "./visit.js";

const test = await serve();

const track = (...samples) => samples.map(([t, x, y, heading]) => ({ t, x, y, ...(heading && { heading }) }));
const among = (moving) => ({
  ...YARD,
  world: { ...YARD.world, moving },
  options: { ...YARD.options, effort: "first" },
});
const numbers = (mover) => mover.track.flatMap(({ t, x, y }) => [t, x, y]);
const body = (index) => `#traffic [data-thing="/world/moving/${index}"] .body`;

test("without a plan, each kind is drawn where it is at the slider's time, and is kept whole", async (visitor, page) => {
  const semi = track([0, 25, 26], [10, 35, 26]);
  semi[1].hitch_angles = [0.4];
  const moving = [
    { body: { radius: 0.5 }, track: track([2, 20, 2], [6, 20, 10]), leaves: true },
    { body: { front: 4, rear: 0, width: 1 }, track: track([0, 30, 5, 3], [8, 30, 5, -3]) },
    {
      body: {
        polygon: [
          [-1, -1],
          [1, -1],
          [0, 1],
        ],
      },
      track: track([1, 41, 20]),
    },
    { vehicle: "semi-trailer", track: semi },
  ];
  await visitor.open(among(moving));
  assert.match(await visitor.text("#callout"), /^Moving obstacle 3 stays on the goal/);
  assert.equal(await page.locator(".moving.thing.at-fault").getAttribute("aria-label"), "Moving obstacle 3");
  assert.equal(await visitor.text("#clock"), "1.0 / 10.0 s");
  const counts = () => Promise.all(moving.map((_, i) => page.locator(body(i)).count()));
  assert.deepEqual(await counts(), [0, 1, 1, 2]);
  await page.fill("#time", "4");
  near(await visitor.centreOf(body(0)), await visitor.pixel([20, 6]), 1);
  // Half-way from 3 to -3 radians, the shorter way, it faces left.
  near(await visitor.centreOf(body(1)), await visitor.pixel([28, 5]), 1);
  await page.fill("#time", "9");
  assert.deepEqual(await counts(), [0, 1, 1, 2]);
  await visitor.drag(body(2), [41, 12]);
  const kept = (await visitor.verified()).scenario.world.moving;
  assert.deepEqual([kept[0], kept[1], kept[3].track], [moving[0], moving[1], semi]);
  near(numbers(kept[2]), [1, 41, 12]);
});

test("a walker is drawn at the slider's time, changed, removed and brought back", async (visitor, page) => {
  const walkers = async () => (await visitor.download("scenario")).world.moving;
  await visitor.open(among([]));
  await page.fill("#time", "3");
  await page.getByRole("button", { name: "+ Walker" }).click();
  await visitor.drag([20, 2], [20, 16]);
  near(await visitor.centreOf(body(0)), await visitor.pixel([20, 2]), 2);
  const [drawn] = await walkers();
  assert.deepEqual([drawn.body, drawn.leaves], [{ radius: 0.3 }, true]);
  near(numbers(drawn), [3, 20, 2, 13, 20, 16]);

  const typed = { "Starts at, s": 1, "Speed, m/s": 2, "Radius, m": 0.5, "Headway, s": 0.5 };
  for (const [label, value] of Object.entries(typed)) await visitor.type(label, value);
  await visitor.type("Speed, m/s", 0);
  await page.uncheck("#leaves");
  await visitor.drag([20, 16], [20, 12]);
  await visitor.drag([20, 9], [24, 9]);
  await page.keyboard.press("Delete");
  assert.equal(await page.locator("#map .moving").count(), 0);
  await page.click("#undo");
  await visitor.type("Stay, s", 4);
  await page.selectOption("#vehicle", "forklift");
  const { world, goal } = (await visitor.verified()).scenario;
  const [changed] = world.moving;
  assert.deepEqual([changed.body.radius, changed.leaves, world.headway, goal.stay], [0.5, false, 0.5, 4]);
  near(numbers(changed), [1, 24, 2, 6, 24, 12]);

  await page.fill("#time", "0");
  await page.getByRole("button", { name: "+ Walker" }).click();
  for (const at of [
    [30, 28],
    [37, 28],
    [37, 25.2],
    [37, 25.2],
  ])
    await page.mouse.click(...(await visitor.pixel(at)));
  assert.equal(await page.getAttribute('[value="move"]', "aria-pressed"), "true");
  near(numbers((await walkers())[1]), [0, 30, 28, 5, 37, 28, 7, 37, 25.2]);
});

test("a CSV of tracks replaces the moving obstacles, as one edit", async (visitor, page) => {
  const before = [{ body: { radius: 1 }, track: track([0, 45, 3]) }];
  await visitor.open(among(before));
  await visitor.drop({ "people.csv": "id,time,x,y\n1,0,25,3\n1,6,25,9\n2,1,30,25\n2,8,36,25\n" });
  await page.getByText("people.csv: 2 moving obstacles, from 0.0 to 8.0 s.").waitFor();
  const { world, goal } = (await visitor.verified()).scenario;
  assert.deepEqual(world.moving.map(numbers), [
    [0, 25, 3, 6, 25, 9],
    [1, 30, 25, 8, 36, 25],
  ]);
  assert.deepEqual([world.obstacles.length, goal.x], [1, YARD.goal.x]);
  await page.click("#undo");
  assert.deepEqual((await visitor.download("scenario")).world.moving, before);
  assert.ok(await page.locator("#file-note").isHidden());
});
