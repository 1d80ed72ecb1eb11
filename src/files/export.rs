//! The kinds of file that an answer can be written as, beside its JSON.

use std::io;
use std::ops::RangeInclusive;

use serde::Deserialize;

use super::svg::{Drawing, FleetDrawing};
use super::swept::{SweptPath, dxf, geojson};
use super::{csv, mcap, resample};
use crate::error::{Error, Result};
use crate::scenario::request::Site;
use crate::scenario::{Fleet, FleetPlan, Plan, Scenario, check};
use crate::trajectory::Trajectory;

/// Of resampling, in states a second.
pub const RATES: RangeInclusive<f64> = 1e-3..=1e5;

/// A kind of file, and how to write it.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[expect(missing_docs, reason = "the flags of the command line have these names")]
pub enum Export {
    Svg { plots: bool, animated: bool },
    Csv { rate: Option<f64> },
    Mcap { rate: Option<f64> },
    GeoJson { origin: Option<[f64; 3]> },
    Dxf {},
}

impl Export {
    pub(crate) fn of_plan(self, drawing: Drawing, job: Option<&Scenario>) -> Result<Vec<u8>> {
        let Drawing { title, site, plan, .. } = drawing;
        written(match self {
            Self::Svg { plots, animated } => {
                Ok(Drawing { plots, animated, ..drawing }.with_job(job).to_string().into())
            }
            Self::Csv { rate } => csv::write(&sampled(site, plan, rate)?),
            Self::Mcap { rate } => mcap::write(std::slice::from_ref(site), &[sampled(site, plan, rate)?], None),
            Self::GeoJson { origin } => geojson::write(&[SweptPath::new(site, plan)], title, located(origin)?),
            Self::Dxf {} => dxf::write(&[SweptPath::new(site, plan)]),
        })
    }

    pub(crate) fn of_fleet(self, fleet: &Fleet, sites: &[Site], answer: &FleetPlan) -> Result<Vec<u8>> {
        let members = || sites.iter().zip(&answer.plans);
        let sampled = |rate| members().map(|(site, plan)| sampled(site, plan, rate)).collect::<Result<Vec<_>>>();
        let path = |(member, (site, plan))| SweptPath { member: Some(member), ..SweptPath::new(site, plan) };
        let swept = || Vec::from_iter(members().enumerate().map(path));
        written(match self {
            Self::Svg { plots, animated } => {
                Ok(FleetDrawing { fleet, sites, answer, plots, animated }.to_string().into())
            }
            Self::Csv { rate } => csv::write_fleet(&sampled(rate)?),
            Self::Mcap { rate } => mcap::write(sites, &sampled(rate)?, Some(&answer.order)),
            Self::GeoJson { origin } => geojson::write(&swept(), fleet.name.as_deref(), located(origin)?),
            Self::Dxf {} => dxf::write(&swept()),
        })
    }
}

fn sampled(site: &Site, plan: &Plan, rate: Option<f64>) -> Result<Trajectory> {
    match rate {
        Some(rate) => resample::at_rate(&site.rig, plan, check::within("/rate", rate, RATES, "Hz")?)
            .map_err(|error| error.at("/rate")),
        None => Ok(Trajectory { states: plan.trajectory.clone(), commands: plan.commands.clone() }),
    }
}

fn located(origin: Option<[f64; 3]>) -> Result<Option<geojson::Origin>> {
    origin.map(geojson::Origin::new).transpose()
}

fn written(bytes: io::Result<Vec<u8>>) -> Result<Vec<u8>> {
    bytes.map_err(|error| Error::invalid("", format!("the file cannot be made: {error}")))
}
