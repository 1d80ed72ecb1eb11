//! Receiving a request's body, within the limits on its size and on the time that it takes.

use std::io;

use async_compression::tokio::bufread::GzipDecoder;
use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::HeaderMap;
use axum::http::header::CONTENT_ENCODING;
use futures_util::{StreamExt, TryStreamExt};
use tokio_util::io::{ReaderStream, StreamReader};

use super::Service;
use super::budget::Buffer;
use super::failure::{Failure, ServiceCode};
use super::outline::Outline;
use crate::error::Error;

/// Bytes to take in before other connections get a turn.
const TURN: usize = 128 << 10;

pub struct Upload {
    pub json: Buffer,
    /// In seconds.
    pub time_limit: f64,
}

pub async fn receive(service: &Service, request: Request) -> Result<Upload, Failure> {
    let body = if is_gzip(request.headers())? { inflated(request.into_body()) } else { request.into_body() };
    let patience = service.config.client_timeout;
    tokio::time::timeout(patience, read(service, body)).await.unwrap_or_else(|_| {
        let detail = format!("the body took longer to arrive than the limit of {patience:?} (--client-timeout)");
        Err(Failure::new(ServiceCode::RequestTimeout, detail))
    })
}

/// By RFC 9110, section 8.4: codings are a list in any letter case, and `x-gzip` is `gzip`.
fn is_gzip(headers: &HeaderMap) -> Result<bool, Failure> {
    let listed = headers.get_all(CONTENT_ENCODING).iter().flat_map(|list| list.as_bytes().split(|&byte| byte == b','));
    let mut codings = listed.map(|coding| coding.trim_ascii().to_ascii_lowercase()).collect::<Vec<_>>();
    codings.retain(|coding| !coding.is_empty() && coding != b"identity");
    match &codings[..] {
        [] => Ok(false),
        [coding] if coding == b"gzip" || coding == b"x-gzip" => Ok(true),
        _ => {
            Err(Failure::new(ServiceCode::UnsupportedEncoding, "send the body plain, or with `Content-Encoding: gzip`"))
        }
    }
}

/// Compressors that work in parallel or in pieces write several gzip members, one after another.
fn inflated(body: Body) -> Body {
    let mut decoder = GzipDecoder::new(StreamReader::new(body.into_data_stream().map_err(io::Error::other)));
    decoder.multiple_members(true);
    Body::from_stream(ReaderStream::new(decoder))
}

async fn read(service: &Service, body: Body) -> Result<Upload, Failure> {
    let check_size = |bytes: u64| {
        if bytes <= service.config.max_body() as u64 {
            return Ok(());
        }
        let limit = service.config.max_body_mib;
        let detail =
            format!("the body is larger than the limit of {limit} MiB (--max-body-mib); send a grid as a PNG `image`");
        Err(Error::too_large("", detail))
    };
    check_size(body.size_hint().lower())?;
    let (mut json, mut outline) = (service.budget.hold(Vec::new()), Outline::default());
    let mut chunks = body.into_data_stream();
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| Error::invalid("", format!("the body is cut short or corrupt: {error}")))?;
        let (before, after) = (json.as_ref().len(), json.as_ref().len() + chunk.len());
        check_size(after as u64)?;
        json.append(&chunk)?;
        outline.advance(json.as_ref())?;
        if before / TURN != after / TURN {
            tokio::task::yield_now().await;
        }
    }
    Ok(Upload { time_limit: outline.time_limit(json.as_ref()), json })
}
