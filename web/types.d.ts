// The shapes that the JSDoc comments name. docs/scenario.md describes the service's own.

type Point = [number, number];
/** Takes a point of the world to the screen. */
type Project = (point: Point) => Point;

interface Pose {
  x: number;
  y: number;
  heading: number;
  speed?: number;
  steer?: number;
  turn_rate?: number;
  hitch_angles?: number[];
  tolerance?: { position?: number };
  approach?: number;
  gear?: Gear;
  stay?: number;
}
type Gear = "forward" | "reverse";
/** On the page it always has a radius, which tells it from a pose. */
type Via = {
  x: number;
  y: number;
  radius: number;
  heading?: number;
  approach?: number;
  max_hitch_angle?: number;
  gear?: Gear;
};
type Zone = {
  points: Point[];
  speed?: number;
  cost?: number;
  whole_rig?: boolean;
  direction?: number;
  keep_out?: boolean;
};
type Sample = Pose & { t: number; speed: number; hitch_angles: number[] };
type Command = { t: number; duration: number; accel: number; steer_rate?: number; turn_accel?: number };

type Outline = { front?: number; rear?: number; width?: number; polygon?: Point[] };
interface Vehicle {
  model?: "car" | "differential";
  wheelbase?: number;
  body: Outline;
  limits: Record<"speed" | "accel", number> &
    Partial<Record<"reverse_speed" | "brake" | "steer" | "steer_rate" | "turn_rate" | "turn_accel", number>>;
  trailers?: { hitch_offset?: number; length: number; body: Outline; max_hitch_angle: number }[];
}

type Box = { type: "box"; center: Point; size: Point; heading?: number };
type Obstacle =
  Box | { type: "circle"; center: Point; radius: number } | { type: "polygon" | "polyline"; points: Point[] };
type TrackPoint = Omit<Pose, "heading"> & { t: number; heading?: number };
/** One of `world.moving`. It has a `body` or a `vehicle`. */
type Mover = { body?: Outline & { radius?: number }; vehicle?: Vehicle; track: TrackPoint[]; leaves?: boolean };
type Bounds = { min: Point; max: Point };
/** What can be picked up on the map. It is known by its JSON pointer. */
type Thing = Pose | Via | Obstacle | Mover | Zone | Bounds;
type Handle = { at: Point; from?: Point; drag: (to: Point) => Thing };

interface Scenario {
  name?: string;
  description?: unknown;
  vehicle: Vehicle;
  world: {
    bounds?: Bounds;
    obstacles: Obstacle[];
    moving?: Mover[];
    zones?: Zone[];
    grid?: { resolution: number; origin: number[]; cost_weight?: number };
    clearance?: number;
    headway?: number;
  };
  start: Pose;
  /** It has one of these two. */
  goal?: Pose;
  goals?: Pose[];
  via?: Via[];
  options: { effort?: string; style?: string; seed?: number; time_limit?: number };
  /** Only on the page: the fleet that this is one member's scenario of. That member's own entry may be out of date. */
  fleet?: { members: Member[]; active: number };
}
type Member = Pick<Scenario, "name" | "vehicle" | "start" | "goal" | "goals" | "via">;
type DraftMember = Omit<Member, "vehicle"> & { vehicle?: Vehicle | string };
type Draft = { warnings?: string[] } & Partial<Omit<Scenario, "vehicle" | "fleet">> & {
    vehicle?: Vehicle | string;
    fleet?: DraftMember[];
  };
/** What a file of tracks holds. */
type Tracks = { file: string; moving: Mover[] };
type Catalogue = { examples: Draft[]; presets: { name: string; description: string; vehicle: Vehicle }[] };
type Cells = { width: number; height: number; png: string };

interface Plan {
  trajectory: Sample[];
  commands: Command[];
  summary: { duration: number; length: number; cusps: number; least_distance?: number; goal?: number };
  stats: { first_solution_ms: number; total_ms: number };
  /** Only a corrected or repaired plan has these two. */
  solver?: "deformation" | "planner";
  deformations?: { point: Point }[];
}
type Rule = Record<"first" | "reached" | "then" | "held", number>;
type FleetPlan = {
  plans: Plan[];
  order: Rule[];
  summary: Record<"makespan" | "flowtime", number>;
  stats: Plan["stats"];
};
type Problem = { code: string; detail: string; pointer?: string; position?: Point };

type Shear = { side: number; knot: number; heading: number; lambda: number };
type Join = { gap: { position: number; heading: number }; shears: Shear[]; stages: Point[][][] };
type Trace = { plan?: Plan; error?: Problem; trees: Point[][][]; first: Point[]; joins: Join[] };

type Drive = { passed: boolean; path: Point[]; last_axle: Point[]; touched_at: Point | null };
type Simulation = Record<"drives" | "passed" | "touched" | "jackknifed" | "missed", number> &
  Record<"deviation" | "final_position", { max: number }> & { traces: Drive[] };
type FleetSimulation = Record<"drives" | "passed" | "collided" | "deadlocked" | "touched" | "missed", number> &
  Record<"deviation" | "makespan", { max: number }>;

type Call = { route: string; body: object };
/** An answer, the scenario that it solves, and the plan that it took over from. */
interface Result {
  scenario: Scenario;
  plan: Plan;
  call: Call;
  old?: Plan;
  refusal?: string;
  /** A fleet's, of which `plan` is that of the member at hand. It is handed on when another is chosen. */
  answer?: FleetPlan;
  isHandedOn?: boolean;
}

/** The world's point in the middle of the map, pixels a metre, and the map's size. */
type View = { centre: Point; scale: number; width: number; height: number };

interface State {
  scenario: Scenario;
  /** The scenario as it was opened. */
  opened: Scenario;
  cells: Cells | null;
  /** A drag, or a run of key presses, is under way. */
  editing: boolean;
  selected: string;
  tool: string;
  /** The last point of a track that is being clicked out. */
  anchor: Point | null;
  view: View;
  busy: boolean;
  result: Result | null;
  trace: Trace | null;
  problem: Problem | null;
  simulation: Simulation | null;
  tightSpot: Point | null;
  time: number;
  showsTrees: boolean;
  showsJoins: boolean;
  showsDrives: boolean;
  corrects: boolean;
  /** A new object for each entry, so that the same token can be tried again. */
  credentials: { token: string };
}
