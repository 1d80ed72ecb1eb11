//! Putting a scenario together from a file and flags.

use std::path::{Path, PathBuf};

use super::failure::{Failure, Outcome, say};
use super::input::{Input, Inputs};
use super::masks::{MaskArgs, within};
use super::pose;
use crate::deadline::Deadline;
use crate::files::read::{Draft, PERSON_RADIUS, bare_name};
use crate::problem::{Effort, Style};
use crate::scenario::check::MAGNITUDE;
use crate::scenario::grid::Unknown;
use crate::scenario::{Fleet, Goal, Grid, Options, Scenario, Vehicle, World};

/// Overrides of a request's `options`.
#[derive(clap::Args)]
#[command(next_help_heading = "Planning")]
pub struct OptionArgs {
    /// The random seed [default: 0].
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How much to improve the first trajectory found [default: balanced].
    #[arg(long, ignore_case = true)]
    effort: Option<Effort>,
    /// How much room for error to leave [default: fastest; the built-in examples are careful].
    #[arg(long, ignore_case = true)]
    style: Option<Style>,
    /// The distance to keep beyond the clearance, wherever there is room [default: the style's].
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    margin: Option<f64>,
    /// The share of the limits, 0 to 0.5, to leave to the tracking controller [default: the style's].
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    reserve: Option<f64>,
    /// Let the start break a limit or be within the clearance, as a measured state may.
    #[arg(long)]
    recover: bool,
    /// The time for the whole request [default: 5].
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// The longest step between two samples [default: 0.05].
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    dt: Option<f64>,
}

impl OptionArgs {
    pub fn apply(&self, options: &mut Options) {
        options.seed = self.seed.unwrap_or(options.seed);
        options.effort = self.effort.unwrap_or(options.effort);
        options.style = self.style.or(options.style);
        options.margin = self.margin.or(options.margin);
        options.reserve = self.reserve.or(options.reserve);
        options.recover |= self.recover;
        options.time_limit = self.time_limit.unwrap_or(options.time_limit);
        options.dt = self.dt.unwrap_or(options.dt);
    }
}

/// Parts of a scenario, which add to a file's or replace them.
#[derive(clap::Args)]
#[command(next_help_heading = "Scenario (each replaces the file's)")]
pub struct ScenarioArgs {
    /// A ROS map's YAML file, as the world's grid.
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// A preset (car, forklift, semi-trailer, caravan, tugger-train), or a file that holds a vehicle.
    #[arg(long, value_name = "NAME|FILE")]
    vehicle: Option<PathBuf>,
    /// The rear axle's pose at the start: 2,-1.5,0.3 in radians, or 2,-1.5,90deg.
    #[arg(long, value_name = "X,Y,HEADING", value_parser = pose::parse, allow_hyphen_values = true)]
    start: Option<[f64; 3]>,
    /// The same at the goal, in place of the file's `goal` or `goals`.
    #[arg(long, value_name = "X,Y,HEADING", value_parser = pose::parse, allow_hyphen_values = true)]
    goal: Option<[f64; 3]>,
    /// An earlier plan, or a CSV of x, y and heading, whose manoeuvre to keep to.
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    /// Moving obstacles: a CSV of id, time, x and y, or a list of them in JSON.
    #[arg(long, value_name = "FILE")]
    tracks: Option<PathBuf>,
    /// The radius of the discs that follow the tracks in a CSV.
    #[arg(long, value_name = "METRES", default_value_t = PERSON_RADIUS, requires = "tracks", allow_negative_numbers = true)]
    track_radius: f64,
    /// By how much any moving obstacle may be early or late.
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    headway: Option<f64>,
    /// The least distance to keep from obstacles.
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    clearance: Option<f64>,
    /// What a grid's unknown cells count as [default: blocked].
    #[arg(long, value_name = "STATE", ignore_case = true)]
    unknown: Option<Unknown>,
    /// Read the grid as a cost map: a second on a cell counts for 1 + this weight × its occupancy.
    #[arg(long, value_name = "WEIGHT", allow_negative_numbers = true)]
    cost_weight: Option<f64>,
    #[command(flatten)]
    masks: MaskArgs,
    #[command(flatten)]
    options: OptionArgs,
}

impl ScenarioArgs {
    /// The scenario, and a clock that has run since its file arrived.
    pub fn load(&self, file: Option<&Path>, inputs: &Inputs) -> Outcome<(Scenario, Deadline)> {
        self.read(file.map(|file| inputs.open_scenario(file)).transpose()?, inputs)
    }

    /// [`Self::load`] for a file that is already open.
    pub fn read(&self, input: Option<Input>, inputs: &Inputs) -> Outcome<(Scenario, Deadline)> {
        let clock = Deadline::start();
        let vehicle = self.vehicle(inputs)?;
        let mut draft = match input {
            Some(input) => {
                let deadline = self.map_deadline(Options::default(), &clock);
                input.read(|source| source.weighted_draft(vehicle, self.cost_weight, &deadline))?
            }
            None => Draft { vehicle, ..Draft::default() },
        };
        if let Some(map) = &self.map {
            let deadline = self.map_deadline(draft.options, &clock);
            let (grid, name) =
                inputs.open(map)?.read(|source| Ok((source.ros_map(self.cost_weight, &deadline)?, source.stem())))?;
            draft.world.get_or_insert_default().grid = Some(grid);
            draft.name = draft.name.or(name);
        }
        Ok((self.apply(draft, inputs, &clock)?, clock))
    }

    fn map_deadline(&self, mut options: Options, clock: &Deadline) -> Deadline {
        self.options.apply(&mut options);
        // A limit that is out of range is reported later, and not as the fault of a file.
        options.deadline(clock).unwrap_or_else(|_| clock.clone())
    }

    fn vehicle(&self, inputs: &Inputs) -> Outcome<Option<Vehicle>> {
        self.vehicle.as_deref().map(|argument| read_vehicle(argument, inputs)).transpose()
    }

    /// The scenario of a draft that is part of a larger request.
    pub fn complete(&self, draft: Draft, inputs: &Inputs) -> Outcome<Scenario> {
        self.apply(Draft { vehicle: self.vehicle(inputs)?.or(draft.vehicle), ..draft }, inputs, &Deadline::start())
    }

    /// Applies every flag but the vehicle and the map.
    fn apply(&self, mut draft: Draft, inputs: &Inputs, clock: &Deadline) -> Outcome<Scenario> {
        if let Some(previous) = &self.previous {
            draft.previous = Some(inputs.open(previous)?.read(|source| source.previous())?);
        }
        if let Some(pose) = self.start {
            let start = draft.start.get_or_insert_default();
            [start.x, start.y, start.heading] = pose;
        }
        if let Some(pose) = self.goal {
            draft.goals = None;
            let goal = draft.goal.get_or_insert_default();
            [goal.x, goal.y, goal.heading] = pose;
        }
        let Draft { schema, name, description, vehicle, world, start, goal, goals, via, previous, mut options } = draft;
        let missing = |field: &str, flag: &str| {
            let detail = format!("the field `{field}` is required; add it, or give {flag}");
            crate::Error::invalid(format!("/{field}"), detail)
        };
        let vehicle = vehicle.ok_or_else(|| missing("vehicle", "--vehicle"))?;
        let mut world = world.ok_or_else(|| missing("world", "--map"))?;
        let start = start.ok_or_else(|| missing("start", "--start X,Y,HEADING"))?;
        let goal =
            goal.or(goals.as_ref().map(|_| Goal::absent())).ok_or_else(|| missing("goal", "--goal X,Y,HEADING"))?;
        self.amend(&mut world, Some(&vehicle), inputs, &self.map_deadline(options, clock))?;
        self.options.apply(&mut options);
        Ok(Scenario { schema, name, description, vehicle, world, start, goal, goals, via, previous, options })
    }

    /// A fleet with every flag applied, and a clock that has run since its file arrived.
    pub fn read_fleet(&self, input: &Input, inputs: &Inputs) -> Outcome<(Fleet, Deadline)> {
        let own = [
            ("--start", self.start.is_some()),
            ("--goal", self.goal.is_some()),
            ("--previous", self.previous.is_some()),
        ];
        if let Some((flag, _)) = own.iter().find(|(_, is_given)| *is_given) {
            return Err(Failure::bad_input("each member of a fleet has its own; give it in the file").about(flag));
        }
        let (clock, mut fleet) = (Deadline::start(), input.read(|source| source.fleet())?);
        let deadline = self.map_deadline(fleet.options, &clock);
        if let Some(map) = &self.map {
            fleet.world.grid = Some(inputs.open(map)?.read(|source| source.ros_map(self.cost_weight, &deadline))?);
        }
        fleet.vehicle = self.vehicle(inputs)?.or(fleet.vehicle);
        self.amend(&mut fleet.world, fleet.vehicle.as_ref(), inputs, &deadline)?;
        self.options.apply(&mut fleet.options);
        Ok((fleet, clock))
    }

    /// Applies the flags about the world, but for the map.
    fn amend(&self, world: &mut World, vehicle: Option<&Vehicle>, inputs: &Inputs, deadline: &Deadline) -> Outcome {
        world.clearance = self.clearance.unwrap_or(world.clearance);
        world.headway = self.headway.unwrap_or(world.headway);
        if let Some(tracks) = &self.tracks {
            let radius = within("--track-radius", self.track_radius, 0.0..=*MAGNITUDE.end())?;
            *world = world.with_moving(inputs.open(tracks)?.read(|source| source.tracks(radius))?);
        }
        if let Some(unknown) = self.unknown {
            grid_for("--unknown", world)?.unknown = unknown;
        }
        if let Some(weight) = self.cost_weight {
            let grid = grid_for("--cost-weight", world)?;
            if grid.cost_weight.replace(weight).is_none() && grid.image.is_some() {
                say(format_args!(
                    "warning: --cost-weight: the image's grey cells are now passable, and none is unknown"
                ));
            }
        }
        self.masks.add_to(world, vehicle, inputs, deadline)
    }
}

fn grid_for<'w>(flag: &str, world: &'w mut World) -> Outcome<&'w mut Grid> {
    world.grid.as_mut().ok_or_else(|| Failure::bad_input(format!("{flag}: this world has no grid")))
}

pub fn read_vehicle(argument: &Path, inputs: &Inputs) -> Outcome<Vehicle> {
    match bare_name(argument) {
        Some(name) => Vehicle::preset(name).map_err(|error| Failure::bad_input(error.detail).about("--vehicle")),
        None => inputs.open(argument)?.read(|source| source.vehicle()),
    }
}
