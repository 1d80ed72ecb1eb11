//! The forms in which a plan is written, for every subcommand that makes one.

use std::io;
use std::path::PathBuf;

use super::destination::{self, Destination, Recogniser};
use super::failure::{Failure, Outcome, say};
use super::input::Inputs;
use crate::deadline::Deadline;
use crate::files::svg::{self, Drawing, FleetDrawing};
use crate::files::swept::{SweptPath, dxf, geojson};
use crate::files::{counted, csv, mcap, resample};
use crate::scenario::request::Site;
use crate::scenario::{Fleet, FleetPlan, Plan, Scenario};
use crate::trajectory::Trajectory;

#[derive(clap::Args)]
#[command(next_help_heading = "Output (`-` is standard output)", group = clap::ArgGroup::new("sampled").multiple(true))]
#[command(group = clap::ArgGroup::new("drawn").multiple(true))]
pub struct OutputArgs {
    /// Write the plan's JSON here instead of to standard output.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the world, the swept bodies, the path and plots against the limits.
    #[arg(long, value_name = "FILE", group = "drawn")]
    svg: Option<PathBuf>,
    /// The same drawing, with the vehicle driving the plan.
    #[arg(long, value_name = "FILE", group = "drawn")]
    animated_svg: Option<PathBuf>,
    /// Leave the plots out of the drawings.
    #[arg(long, requires = "drawn")]
    no_plots: bool,
    /// Write the states and commands as a table.
    #[arg(long, value_name = "FILE", group = "sampled")]
    csv: Option<PathBuf>,
    /// Write the plan and its world as ROS 2 messages.
    #[arg(long, value_name = "FILE", group = "sampled")]
    mcap: Option<PathBuf>,
    /// Write the swept envelope and the axle tracks for a GIS, in the scenario's metres.
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
    /// The same for CAD.
    #[arg(long, value_name = "FILE")]
    dxf: Option<PathBuf>,
    /// Resample the CSV and the MCAP at this many states a second.
    #[arg(long, value_name = "HZ", requires = "sampled", value_parser = rate, allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Replace files that are not earlier outputs. Inputs are never replaced.
    #[arg(long)]
    force: bool,
    /// Leave out the summary on standard error.
    #[arg(short, long)]
    pub quiet: bool,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| (1e-3..=1e5).contains(rate)).ok_or("give a number from 0.001 to 100000")
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Json,
    Svg { animated: bool },
    Csv,
    Mcap,
    GeoJson,
    Dxf,
}

impl Form {
    fn recogniser(self) -> Recogniser {
        match self {
            Self::Json => |head| {
                head.starts_with(br#"{"trajectory":[{"t":"#) || head.starts_with(br#"{"plans":[{"trajectory":[{"t":"#)
            },
            Self::Svg { .. } => |head| head.starts_with(svg::SIGNATURE.as_bytes()),
            Self::Csv => |head| {
                csv::COLUMNS.iter().chain([&csv::FLEET_COLUMNS]).any(|columns| head.starts_with(columns.as_bytes()))
            },
            Self::Mcap => |head| head.starts_with(b"\x89MCAP") && String::from_utf8_lossy(head).contains(mcap::LIBRARY),
            Self::GeoJson => |head| head.starts_with(geojson::SIGNATURE.as_bytes()),
            Self::Dxf => |head| head.starts_with(dxf::SIGNATURE.as_bytes()),
        }
    }
}

/// Destinations that have been checked, and wait for the plan.
pub struct Outputs<'a> {
    args: &'a OutputArgs,
    wanted: Vec<(Form, Destination)>,
}

impl OutputArgs {
    /// Call this when every input has been read, and before the work.
    pub fn check(&self, inputs: &Inputs) -> Outcome<Outputs<'_>> {
        let flags = [
            (Form::Json, &self.output),
            (Form::Svg { animated: false }, &self.svg),
            (Form::Svg { animated: true }, &self.animated_svg),
            (Form::Csv, &self.csv),
            (Form::Mcap, &self.mcap),
            (Form::GeoJson, &self.geojson),
            (Form::Dxf, &self.dxf),
        ];
        let mut wanted: Vec<(Form, Destination)> = Vec::new();
        for (form, path) in flags.into_iter().filter_map(|(form, path)| Some((form, path.as_ref()?))) {
            let destination = Destination::check(path, form.recogniser(), self.force, inputs)?;
            if destination.clashes_with(wanted.iter().map(|other| &other.1)) {
                return Err(Failure::bad_input(format!(
                    "two outputs would go to {}; give each its own",
                    path.display()
                )));
            }
            wanted.push((form, destination));
        }
        if self.output.is_none() && wanted.iter().all(|other| other.1 != Destination::Stdout) {
            wanted.push((Form::Json, Destination::Stdout));
        }
        Ok(Outputs { args: self, wanted })
    }
}

impl Outputs<'_> {
    /// Writes every form and the summary.
    pub fn write(&self, scenario: &Scenario, plan: &Plan) -> Outcome {
        let (joins, took) = (counted(plan.joins.len(), "join"), plan.stats.total_ms);
        let summary =
            format!("{}, {joins}; planned in {took:.1} ms{}", plan.summary.in_words(), advice(scenario, plan));
        self.write_answer(scenario.name.as_deref(), Some(scenario), plan, &summary, || {
            Ok((plan, scenario.to_site(&Deadline::start())?))
        })
    }

    /// The same for any `answer`. `as_plan` is called only if a form other than JSON is wanted.
    pub fn write_answer<'p>(
        &self,
        title: Option<&str>,
        job: Option<&Scenario>,
        answer: &impl serde::Serialize,
        summary: &str,
        as_plan: impl FnOnce() -> Outcome<(&'p Plan, Site)>,
    ) -> Outcome {
        let shown = self.wanted.iter().any(|wanted| wanted.0 != Form::Json).then(as_plan).transpose()?;
        self.write_each(title, summary, |form| {
            let Some((plan, site)) = &shown else { return Ok(json_line(answer)) };
            Ok(match form {
                Form::Json => json_line(answer),
                Form::Svg { animated } => {
                    let drawing = Drawing { title, site, plan, simulation: None, plots: !self.args.no_plots, animated };
                    Ok(drawing.with_job(job).to_string().into_bytes())
                }
                Form::Csv => csv::write(&self.sampled(site, plan)?),
                Form::Mcap => mcap::write(std::slice::from_ref(site), &[self.sampled(site, plan)?], None),
                Form::GeoJson => json_line(&geojson::document(&[SweptPath::new(site, plan)], title)),
                Form::Dxf => dxf::write(&[SweptPath::new(site, plan)]),
            })
        })
    }

    /// The same for a fleet.
    pub fn write_fleet(&self, fleet: &Fleet, answer: &FleetPlan) -> Outcome {
        let is_shown = self.wanted.iter().any(|wanted| wanted.0 != Form::Json);
        let sites = &if is_shown { fleet.to_sites(&Deadline::start())? } else { Vec::new() };
        let (title, members) = (fleet.name.as_deref(), || sites.iter().zip(&answer.plans));
        let sampled = || members().map(|(site, plan)| self.sampled(site, plan)).collect::<Outcome<Vec<_>>>();
        let path = |(member, (site, plan))| SweptPath { member: Some(member), ..SweptPath::new(site, plan) };
        let swept = || Vec::from_iter(members().enumerate().map(path));
        let summary = format!("{}; planned in {:.0} ms", answer.in_words(), answer.stats.total_ms);
        self.write_each(title, &summary, |form| {
            Ok(match form {
                Form::Json => json_line(answer),
                Form::Svg { animated } => {
                    Ok(FleetDrawing { fleet, sites, answer, plots: !self.args.no_plots, animated }
                        .to_string()
                        .into_bytes())
                }
                Form::Csv => csv::write_fleet(&sampled()?),
                Form::Mcap => mcap::write(sites, &sampled()?, Some(&answer.order)),
                Form::GeoJson => json_line(&geojson::document(&swept(), title)),
                Form::Dxf => dxf::write(&swept()),
            })
        })
    }

    fn sampled(&self, site: &Site, plan: &Plan) -> Outcome<Trajectory> {
        match self.args.rate {
            Some(rate) => {
                resample::at_rate(&site.rig, plan, rate).map_err(|error| Failure::from(error).about("--rate"))
            }
            None => Ok(Trajectory { states: plan.trajectory.clone(), commands: plan.commands.clone() }),
        }
    }

    fn write_each(
        &self,
        title: Option<&str>,
        summary: &str,
        bytes: impl Fn(Form) -> Outcome<io::Result<Vec<u8>>>,
    ) -> Outcome {
        let mut outputs = Vec::new();
        for (form, destination) in &self.wanted {
            outputs.push((destination, bytes(*form)?.map_err(Failure::no_result)?));
        }
        destination::write_all(&outputs)?;
        if !self.args.quiet {
            let title = title.map(|title| format!("{title}: ")).unwrap_or_default();
            say(format_args!("{title}{summary}"));
        }
        Ok(())
    }
}

/// The end of a summary, for a user who has not said how much room to leave and gets next to none.
pub fn advice(scenario: &Scenario, plan: &Plan) -> &'static str {
    /// In widths of the car.
    const CLOSE: f64 = 0.05;
    let is_unsaid = scenario.options.style.is_none() && scenario.options.margin.is_none();
    let close = scenario.vehicle.to_rig().map_or(0.0, |rig| CLOSE * rig.width());
    if is_unsaid && plan.summary.least_distance.is_some_and(|least| least < close) {
        "; it passes close to something: --style careful leaves room for error"
    } else {
        ""
    }
}

pub fn json_line(value: &impl serde::Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}
