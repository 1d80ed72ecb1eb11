//! The HTTP service.

use std::net::SocketAddr;

/// How the service runs.
#[derive(Clone, Debug, clap::Args)]
pub struct Config {
    /// The address to listen on.
    #[arg(long, default_value = "127.0.0.1:8080")]
    listen: SocketAddr,
}

/// Serves until told to stop.
pub fn run(config: Config) -> std::io::Result<()> {
    let routes = axum::Router::new().route("/healthz", axum::routing::get(async || "ok"));
    tokio::runtime::Runtime::new()?
        .block_on(async { axum::serve(tokio::net::TcpListener::bind(config.listen).await?, routes).await })
}
