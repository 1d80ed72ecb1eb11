//! The flags of `kinoweld serve`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use axum::http::{HeaderValue, Uri};
use clap::{ValueEnum, value_parser};
use tracing::level_filters::LevelFilter;

use super::token::Token;

const MIB: usize = 1 << 20;

/// How the service runs.
#[derive(Clone, Debug, clap::Args)]
pub struct Config {
    /// The address to listen on; 0.0.0.0:8080 lets other machines in.
    #[arg(long, env = "KINOWELD_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    pub(super) listen: SocketAddr,
    /// Requests planned at once [default: one for each core]
    #[arg(long, env = "KINOWELD_WORKERS", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    workers: Option<u16>,
    /// Requests that may wait for a worker; more get 503 [default: 32 for each worker]
    #[arg(long, env = "KINOWELD_QUEUE", value_name = "N")]
    queue: Option<u16>,
    /// Batches under way at once; more get 503.
    #[arg(long, env = "KINOWELD_MAX_BATCHES", value_name = "N", default_value_t = 8)]
    #[arg(value_parser = value_parser!(u16).range(1..))]
    pub(super) max_batches: u16,
    /// Fleets that may wait for one of their workers, of which there is one for every four others; more get 503.
    #[arg(long, env = "KINOWELD_FLEET_QUEUE", value_name = "N", default_value_t = 8)]
    pub(super) fleet_queue: u16,
    /// The largest request body, after decompression.
    #[arg(long, env = "KINOWELD_MAX_BODY_MIB", value_name = "MIB", default_value_t = 64)]
    #[arg(value_parser = value_parser!(u16).range(1..=1000))]
    pub(super) max_body_mib: u16,
    /// Memory for keeping the grids of recent requests prepared; 0 keeps none.
    #[arg(long, env = "KINOWELD_GRID_CACHE_MIB", value_name = "MIB", default_value_t = 64)]
    grid_cache_mib: u16,
    /// How long a client may idle, take over its headers or its body, or leave an answer unread.
    #[arg(long, env = "KINOWELD_CLIENT_TIMEOUT", value_name = "SECONDS", default_value = "30")]
    #[arg(value_parser = |text: &str| seconds(text, 0.01))]
    pub(super) client_timeout: Duration,
    /// How long to go on accepting requests after SIGTERM, with /readyz off.
    #[arg(long, env = "KINOWELD_SHUTDOWN_DELAY", value_name = "SECONDS", default_value = "0")]
    #[arg(value_parser = |text: &str| seconds(text, 0.0))]
    pub(super) shutdown_delay: Duration,
    /// Require this bearer token on /v1. Other users can see a flag: prefer the variable or a file.
    #[arg(long, env = "KINOWELD_TOKEN", hide_env_values = true)]
    pub(super) token: Option<Token>,
    /// Require the bearer token that is in this file.
    #[arg(long, env = "KINOWELD_TOKEN_FILE", value_name = "FILE", conflicts_with = "token")]
    pub(super) token_file: Option<PathBuf>,
    /// Origins whose pages may call the service, separated by commas, or * for all.
    #[arg(long, env = "KINOWELD_CORS_ORIGINS", value_name = "ORIGINS", value_delimiter = ',', value_parser = origin)]
    pub(super) cors_origins: Vec<HeaderValue>,
    /// Which clients get gzip answers when they accept them.
    #[arg(long, env = "KINOWELD_COMPRESS", value_name = "WHEN", default_value = "remote")]
    pub(super) compress: Compress,
    /// The least severe events to log: off, error, warn, info or debug.
    #[arg(long, env = "KINOWELD_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    pub(super) log_level: LevelFilter,
    /// How to write the log on standard error [default: text on a terminal, otherwise json]
    #[arg(long, env = "KINOWELD_LOG_FORMAT", value_name = "FORMAT")]
    pub(super) log_format: Option<LogFormat>,
    /// Do not serve: exit 0 if the service at --listen is healthy.
    #[arg(long)]
    pub(crate) check_health: bool,
    /// Do not serve: write the generated files of api/ to this folder.
    #[arg(long, hide = true)]
    pub(super) write_api: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Compress {
    /// All but those on loopback, where gzip costs more time than it saves.
    Remote,
    Always,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum LogFormat {
    Json,
    Text,
}

impl Config {
    pub(super) fn workers(&self) -> usize {
        self.workers.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
    }

    pub(super) fn queue(&self) -> usize {
        self.queue.map_or_else(|| 32 * self.workers(), usize::from)
    }

    pub(super) fn max_body(&self) -> usize {
        usize::from(self.max_body_mib) * MIB
    }

    pub(super) fn grid_cache(&self) -> usize {
        usize::from(self.grid_cache_mib).saturating_mul(MIB)
    }

    /// Bytes of bodies and answers that all connections together may hold.
    pub(super) fn max_buffered(&self) -> usize {
        self.max_body().max(16 * MIB).saturating_mul(self.workers() + 2)
    }
}

fn seconds(text: &str, least: f64) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (least..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| format!("give seconds from {least} to 86400"))
}

/// Browsers send an origin in one form, and any other would silently never match.
fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    let text = text.trim().trim_end_matches('/').to_ascii_lowercase();
    let is_origin = |uri: Uri| uri.scheme().is_some() && uri.path() == "/" && uri.query().is_none();
    let value = (text == "*" || text.parse().is_ok_and(is_origin)).then(|| text.parse().ok());
    value.flatten().ok_or("give a scheme and a host, such as https://fleet.example, or *")
}
