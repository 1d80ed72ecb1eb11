//! The four requests.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::answer::Adjusted;
use super::recipe::{Recipe, carry_out};
use super::sample::Sample;
use super::setting::Setting;
use super::target::Target;
use super::vehicle::AnyVehicle;
use crate::affine::Method;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::problem::Tolerance;
#[cfg(feature = "cli")]
use crate::scenario::request::Site;
use crate::scenario::{Options, World, json};

/// What the service and the command line need of any of the four requests.
pub(crate) trait Request {
    /// Carries it out on a clock that is already running, and that another thread can cancel.
    fn answer(&self, clock: &Deadline) -> Result<Adjusted>;

    #[cfg(feature = "cli")]
    fn options_mut(&mut self) -> &mut Options;

    #[cfg(feature = "cli")]
    fn world_mut(&mut self) -> &mut World;

    #[cfg(feature = "cli")]
    fn title(&self) -> Option<&str>;

    /// The vehicle and the world, for drawing its answer. `near` is any point of that.
    #[cfg(feature = "cli")]
    fn site(&self, near: [f64; 2]) -> Result<Site>;
}

/// Defines a request with the fields that all four have and its own, and its constructor's own arguments and fields.
macro_rules! request {
    ($(#[$doc:meta])* $name:ident { $($own:tt)* } new($($argument:tt)*) { $($field:ident $(: $value:expr)?),* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            /// Ignored; for editors.
            #[serde(rename = "$schema", default, skip_serializing_if = "Option::is_none")]
            pub(crate) schema: Option<String>,
            /// A title for drawings and tables.
            #[serde(default, skip_serializing_if = "Option::is_none")]
            pub name: Option<String>,
            /// Ignored; for people.
            #[serde(default, skip_serializing_if = "Option::is_none")]
            pub(crate) description: Option<Value>,
            /// What drives.
            pub vehicle: AnyVehicle,
            /// The time limit, the longest step and the room for error; the rest matters only to the planner.
            #[serde(default)]
            pub options: Options,
            $($own)*
        }

        impl Request for $name {
            fn answer(&self, clock: &Deadline) -> Result<Adjusted> {
                let (samples, start) = self.samples();
                let setting = Setting::new(&self.vehicle, &self.world, &self.options, samples, start, clock)?;
                carry_out(self, &if self.options.recover || Self::RECOVERS { setting.recovering() } else { setting })
            }

            #[cfg(feature = "cli")]
            fn options_mut(&mut self) -> &mut Options {
                &mut self.options
            }

            #[cfg(feature = "cli")]
            fn world_mut(&mut self) -> &mut World {
                &mut self.world
            }

            #[cfg(feature = "cli")]
            fn title(&self) -> Option<&str> {
                self.name.as_deref()
            }

            #[cfg(feature = "cli")]
            fn site(&self, near: [f64; 2]) -> Result<Site> {
                let detail = "drawings, swept paths, CSV and MCAP need a body, and a limit on each speed and rate";
                let vehicle = self.vehicle.to_vehicle().ok_or_else(|| crate::Error::invalid("/vehicle", detail))?;
                Site::new(&vehicle, &self.world, near, &Deadline::start())
            }
        }

        impl $name {
            /// The request with every other field at its default. Its numbers are checked when it is carried out.
            pub fn new(vehicle: impl Into<AnyVehicle>, $($argument)*) -> Self {
                let (vehicle, options) = (vehicle.into(), Options::default());
                Self { schema: None, name: None, description: None, vehicle, options, $($field $(: $value)?),* }
            }

            /// Reads the request. Its vehicle and its numbers are checked when it is carried out.
            ///
            /// # Errors
            /// `invalid_request`, pointing at the field, if this is not such a request.
            pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
                json::from_slice(json.as_ref())
            }
        }
    };
}

request! {
    /// Move the end of a trajectory to a target.
    CorrectRequest {
        /// The default is empty and unbounded.
        #[serde(default)]
        pub world: World,
        /// The states to change.
        pub trajectory: Vec<Sample>,
        /// Where they are to end.
        pub target: Target,
        /// The time up to which the trajectory stays as it is.
        #[serde(default)]
        pub not_before: f64,
        /// How to correct. The default is the gentlest way that keeps the limits and clears the world.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub method: Option<Method>,
        /// When to deform: one rising time for each deformation. The default is to choose.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub instants: Vec<f64>,
    }
    new(trajectory: Vec<Sample>, target: Target) {
        world: World::default(), trajectory, target, not_before: 0.0, method: None, instants: Vec::new()
    }
}

request! {
    /// Join two trajectories.
    GapFillRequest {
        /// The default is empty and unbounded.
        #[serde(default)]
        pub world: World,
        /// The trajectory before the gap, which is deformed.
        pub first: Vec<Sample>,
        /// The trajectory after the gap, which stays as it is.
        pub second: Vec<Sample>,
        /// The time up to which `first` stays as it is.
        #[serde(default)]
        pub not_before: f64,
    }
    new(first: Vec<Sample>, second: Vec<Sample>) { world: World::default(), first, second, not_before: 0.0 }
}

request! {
    /// Steer a trajectory round new obstacles, and back to its own final state.
    RepairRequest {
        /// With the new obstacles.
        pub world: World,
        /// The states to change.
        pub trajectory: Vec<Sample>,
        /// Poses to pass through, in order.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub via: Vec<Via>,
        /// The time up to which the trajectory stays as it is.
        #[serde(default)]
        pub not_before: f64,
    }
    new(trajectory: Vec<Sample>, world: World) { world, trajectory, via: Vec::new(), not_before: 0.0 }
}

request! {
    /// Lead a vehicle that is off its trajectory back to that trajectory's final state.
    FeedbackRequest {
        /// The default is empty and unbounded.
        #[serde(default)]
        pub world: World,
        /// The states that were to be driven.
        pub trajectory: Vec<Sample>,
        /// The state as measured, with its time on the trajectory's clock.
        pub state: Sample,
        /// How far from the trajectory's final state the answer may end.
        #[serde(default)]
        pub tolerance: Tolerance,
    }
    new(trajectory: Vec<Sample>, state: Sample) {
        world: World::default(), trajectory, state, tolerance: Tolerance::default()
    }
}

/// A pose to pass through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Via {
    /// Metres.
    pub x: f64,
    /// Metres.
    pub y: f64,
    /// Metres; `underwater`. The default is that of the trajectory nearby.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub z: Option<f64>,
    /// Radians counter-clockwise from +x. The default is any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub heading: Option<f64>,
}

impl Via {
    /// This point, at any heading.
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, ..Self::default() }
    }
}
