//! The flags for Nav2's filter masks.

use std::path::PathBuf;

use super::failure::{Failure, Outcome};
use super::input::Inputs;
use crate::deadline::Deadline;
use crate::files::read::SpeedScale;
use crate::limits;
use crate::scenario::{Vehicle, World, check};

#[derive(clap::Args)]
#[command(next_help_heading = "Nav2 filter masks (each adds to the world)")]
pub struct MaskArgs {
    /// A keep-out mask's YAML file. Cells of 100 are obstacles, and lighter ones are costly.
    #[arg(long, value_name = "FILE")]
    keepout_mask: Option<PathBuf>,
    /// Its cells of 100 are keep-out zones instead, which have no clearance and which --recover may start over.
    #[arg(long, requires = "keepout_mask")]
    keepout_zones: bool,
    /// A second on a lighter cell counts for 1 + this weight × its value / 100.
    #[arg(
        long,
        value_name = "WEIGHT",
        default_value_t = 2.0,
        requires = "keepout_mask",
        allow_negative_numbers = true
    )]
    keepout_weight: f64,
    /// A speed mask's YAML file. A cell's limit is base + multiplier × its value, in percent of the vehicle's speed.
    #[arg(long, value_name = "FILE")]
    speed_mask: Option<PathBuf>,
    /// The filter's `base`.
    #[arg(long, value_name = "N", default_value_t = 100.0, requires = "speed_mask", allow_negative_numbers = true)]
    speed_base: f64,
    /// The filter's `multiplier`.
    #[arg(long, value_name = "N", default_value_t = -1.0, requires = "speed_mask", allow_negative_numbers = true)]
    speed_multiplier: f64,
    /// The limits are in metres a second, as with the filter's `type: 2`.
    #[arg(long, requires_all = ["speed_mask", "speed_base", "speed_multiplier"])]
    speed_absolute: bool,
}

impl MaskArgs {
    pub fn add_to(
        &self,
        world: &mut World,
        vehicle: Option<&Vehicle>,
        inputs: &Inputs,
        deadline: &Deadline,
    ) -> Outcome {
        if let Some(mask) = &self.keepout_mask {
            let weight = within("--keepout-weight", self.keepout_weight, 0.0..=limits::COST)?;
            inputs.open(mask)?.read(|source| source.add_keepout_mask(world, weight, self.keepout_zones, deadline))?;
        }
        if let Some(mask) = &self.speed_mask {
            let no_vehicle =
                || Failure::bad_input("its percentages need the fleet's own `vehicle`").about("--speed-mask");
            let scale = SpeedScale {
                base: within("--speed-base", self.speed_base, -1e6..=1e6)?,
                multiplier: within("--speed-multiplier", self.speed_multiplier, -1e6..=1e6)?,
                percent_of: if self.speed_absolute {
                    None
                } else {
                    Some(vehicle.ok_or_else(no_vehicle)?.to_rig()?.limits.cruise())
                },
            };
            inputs.open(mask)?.read(|source| source.add_speed_mask(world, scale, deadline))?;
        }
        Ok(())
    }
}

pub fn within(flag: &str, value: f64, range: std::ops::RangeInclusive<f64>) -> Outcome<f64> {
    check::within("", value, range, "").map_err(|error| Failure::bad_input(error.detail).about(flag))
}
