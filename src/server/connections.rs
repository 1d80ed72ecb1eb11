//! Accepting connections, timing them out, and closing them when told to stop.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::time::Duration;

use axum::Router;
use axum::http::Request;
use axum::http::header::ACCEPT_ENCODING;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service as _, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutStream;

use super::config::Compress;
use super::{Readiness, Service};
use crate::limits::service::HEAD_BYTES;

/// How long a closing connection goes on reading. Unread bytes would reset it, and lose the client its answer.
const LINGER: Duration = Duration::from_secs(5);

pub async fn serve(service: &Service, router: Router) -> io::Result<()> {
    let config = &service.config;
    let mut signals = Signals::new()?;
    let listener = bind(config.listen)
        .map_err(|error| io::Error::new(error.kind(), format!("cannot listen on {}: {error}", config.listen)))?;
    let (address, workers, queue) = (listener.local_addr()?, config.workers(), config.queue());
    tracing::info!(%address, workers, queue, version = env!("CARGO_PKG_VERSION"), "listening");

    // Each connection holds a receiver, hears through it when to close, and drops it when it has.
    let connections = watch::Sender::new(());
    let mut accepting = Box::pin(accept(listener, service, router, &connections));
    tokio::select! {
        () = &mut accepting => {}
        () = signals.next() => {}
    }
    // The listener stays open meanwhile, so that probes are answered.
    tokio::select! {
        () = accepting => {}
        () = drain(service) => {}
        () = signals.next() => return Err(interrupted()),
    }
    connections.send_replace(());
    tokio::select! {
        () = connections.closed() => tracing::info!("stopped"),
        () = signals.next() => return Err(interrupted()),
    }
    Ok(())
}

fn interrupted() -> io::Error {
    io::Error::new(io::ErrorKind::Interrupted, "stopped by a second signal, with requests unfinished")
}

async fn drain(service: &Service) {
    service.readiness.send_replace(Readiness::Leaving);
    tracing::info!("stopping");
    sleep(service.config.shutdown_delay).await;
    service.readiness.send_replace(Readiness::Draining);
    service.readiness.closed().await;
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    // Past the backlog, a burst of clients would wait a second for TCP to try again instead of hearing 503.
    socket.listen(4096)
}

/// Never returns.
async fn accept(listener: TcpListener, service: &Service, router: Router, connections: &watch::Sender<()>) {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => {
                let may_compress = match service.config.compress {
                    Compress::Remote => !peer.ip().to_canonical().is_loopback(),
                    choice => choice == Compress::Always,
                };
                let patience = service.config.client_timeout;
                tokio::spawn(converse(stream, router.clone(), may_compress, patience, connections.subscribe()));
            }
            Err(error) => {
                // Most likely out of file descriptors, until other connections close.
                tracing::warn!(%error, "cannot accept a connection");
                sleep(Duration::from_millis(50)).await;
            }
        }
    }
}

async fn converse(
    mut stream: TcpStream,
    router: Router,
    may_compress: bool,
    patience: Duration,
    mut closing: watch::Receiver<()>,
) {
    // A socket that refuses this still works, only later.
    stream.set_nodelay(true).ok();
    let router = TowerToHyperService::new(router);
    let answer = service_fn(move |mut request: Request<Incoming>| {
        if !may_compress {
            request.headers_mut().remove(ACCEPT_ENCODING);
        }
        router.call(request)
    });
    let ended = {
        let mut timed = TimeoutStream::new(&mut stream);
        timed.set_write_timeout(Some(patience));
        let timed = pin!(timed);
        // The timeout on headers runs from the previous answer, and so covers idling too.
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(patience)
            .max_header_size(HEAD_BYTES)
            .max_buf_size(4 * HEAD_BYTES)
            .serve_connection(TokioIo::new(timed), answer);
        let mut connection = pin!(connection);
        tokio::select! {
            ended = &mut connection => ended,
            _ = closing.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    drop(closing);
    if let Err(error) = ended {
        tracing::debug!(%error, "a connection ended early");
    }
    if stream.shutdown().await.is_ok() {
        timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await.ok();
    }
}

/// SIGTERM and Ctrl-C.
struct Signals {
    #[cfg(unix)]
    kinds: [tokio::signal::unix::Signal; 2],
}

#[cfg(unix)]
impl Signals {
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self { kinds: [signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?] })
    }

    async fn next(&mut self) {
        let [terminate, interrupt] = &mut self.kinds;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}

#[cfg(not(unix))]
impl Signals {
    fn new() -> io::Result<Self> {
        Ok(Self {})
    }

    async fn next(&mut self) {
        if tokio::signal::ctrl_c().await.is_err() {
            std::future::pending().await
        }
    }
}
