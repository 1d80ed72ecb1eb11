//! A request's `options`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::limits;
use crate::problem::{Effort, Style};

/// How to plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// One seed gives one trajectory, unless the effort is `best` or the time limit cuts in.
    pub seed: u64,
    /// How much to improve the first trajectory found.
    pub effort: Effort,
    /// Seconds for the whole request.
    pub time_limit: f64,
    /// The longest step between two samples, in seconds.
    pub dt: f64,
    /// Seconds that each change of gear adds to a trajectory's cost, which is otherwise its duration.
    pub cusp_penalty: f64,
    /// How many seconds of cost each second in reverse counts for.
    pub reverse_penalty: f64,
    /// How much room for error to leave. The default is `fastest`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub style: Option<Style>,
    /// Metres to keep from obstacles and the bounds, beyond the clearance, wherever there is room. The default is the style's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<f64>,
    /// The share, 0 to 0.5, of the limits on steering, its rate, acceleration and hitch angles, and of the goal's
    /// tolerance, to leave unused wherever that can be done. The default is the style's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reserve: Option<f64>,
    /// Lets the start break a limit or be within the clearance, as a measured state may. The plan gets out of that
    /// within three lengths of the rig.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub recover: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            effort: Effort::default(),
            time_limit: 5.0,
            dt: 0.05,
            cusp_penalty: 0.0,
            reverse_penalty: 1.0,
            style: None,
            margin: None,
            reserve: None,
            recover: false,
        }
    }
}

impl Options {
    /// Checks every option, and limits `clock` to the time that they allow.
    pub(crate) fn deadline(&self, clock: &Deadline) -> Result<Deadline> {
        if self.time_limit > limits::TIME_LIMIT {
            let detail = format!("{:?} s is more than the limit of {} s", self.time_limit, limits::TIME_LIMIT);
            return Err(Error::too_large("/options/time_limit", detail));
        }
        check::within("/options/dt", self.dt, 1e-4..=1e3, "s")?;
        check::within("/options/cusp_penalty", self.cusp_penalty, 0.0..=1e6, "s")?;
        check::within("/options/reverse_penalty", self.reverse_penalty, 1e-3..=1e3, "(1 is no penalty)")?;
        check::within("/options/margin", self.margin.unwrap_or_default(), 0.0..=1e3, "m")?;
        check::within("/options/reserve", self.reserve.unwrap_or_default(), 0.0..=0.5, "(a share of each limit)")?;
        Ok(clock.limited_to(check::within("/options/time_limit", self.time_limit, 1e-6..=limits::TIME_LIMIT, "s")?))
    }
}
