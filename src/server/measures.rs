//! Metrics for Prometheus.

use std::io;
use std::time::Duration;

use metrics::{counter, describe_counter, describe_gauge, describe_histogram, gauge, histogram};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};

use super::failure::Code;
use crate::scenario::{FleetPlan, Stats};

const REQUESTS: &str = "kinoweld_requests_total";
const DURATION: &str = "kinoweld_request_duration_seconds";
const PAIRS: &str = "kinoweld_batch_pairs_total";
const MEMBERS: &str = "kinoweld_fleet_members_total";
const JOINS_TRIED: &str = "kinoweld_joins_tried_total";
const JOINS_MADE: &str = "kinoweld_joins_made_total";
const GRID_LOOKUPS: &str = "kinoweld_grid_cache_lookups_total";
const GRIDS: &str = "kinoweld_grid_cache_entries";
const GRID_BYTES: &str = "kinoweld_grid_cache_bytes";
pub const QUEUE_DEPTH: &str = "kinoweld_queue_depth";
pub const BUSY_WORKERS: &str = "kinoweld_busy_workers";
pub const WORKERS: &str = "kinoweld_workers";

const BUCKETS: [f64; 16] =
    [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 60.0, 600.0];

/// Must be called inside the runtime.
pub fn install() -> io::Result<PrometheusHandle> {
    let handle = PrometheusBuilder::new().set_buckets(&BUCKETS).and_then(PrometheusBuilder::install_recorder);
    let handle = handle.map_err(io::Error::other)?;
    describe_counter!(REQUESTS, "Requests, by route and by outcome: ok, cancelled or an error's code.");
    describe_histogram!(DURATION, "From a request's arrival until its answer begins.");
    describe_counter!(PAIRS, "Pairs of batches, by outcome.");
    describe_counter!(MEMBERS, "Members of the fleets that got an answer.");
    describe_counter!(JOINS_TRIED, "Gaps that the planner tried to fill, in requests that got a plan.");
    describe_counter!(JOINS_MADE, "Gaps that it filled.");
    describe_gauge!(QUEUE_DEPTH, "Jobs that wait for a worker.");
    describe_gauge!(BUSY_WORKERS, "Workers that have a job.");
    describe_gauge!(WORKERS, "Worker threads.");
    describe_counter!(GRID_LOOKUPS, "Requests with a grid, by whether it was kept prepared: hit or miss.");
    describe_gauge!(GRIDS, "Grids that are kept prepared.");
    describe_gauge!(GRID_BYTES, "The memory that they take.");
    count_fleet(&FleetPlan::default());
    note_kept_grids(0, 0);
    // Samples pile up until they are sorted into buckets, even if nothing ever scrapes them.
    let upkeep = handle.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            upkeep.run_upkeep();
        }
    });
    Ok(handle)
}

pub fn outcome(failure: Option<Code>) -> String {
    failure.map_or_else(|| "ok".into(), |code| code.to_string())
}

pub fn count_request(route: &str, outcome: &str, took: Duration) {
    counter!(REQUESTS, "route" => route.to_owned(), "outcome" => outcome.to_owned()).increment(1);
    histogram!(DURATION, "route" => route.to_owned()).record(took);
}

pub fn count_pair(failure: Option<Code>) {
    counter!(PAIRS, "outcome" => outcome(failure)).increment(1);
}

pub fn count_fleet(answer: &FleetPlan) {
    counter!(MEMBERS).increment(answer.plans.len() as u64);
    count_joins(&answer.stats);
}

pub fn count_joins(stats: &Stats) {
    counter!(JOINS_TRIED).increment(stats.joins_tried);
    counter!(JOINS_MADE).increment(stats.joins_made);
}

pub fn count_grid(was_kept: bool) {
    counter!(GRID_LOOKUPS, "outcome" => if was_kept { "hit" } else { "miss" }).increment(1);
}

pub fn note_kept_grids(count: usize, bytes: usize) {
    gauge!(GRIDS).set(count as f64);
    gauge!(GRID_BYTES).set(bytes as f64);
}
