//! The optional bearer token.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, fs, io};

use axum::extract::{Request, State};
use axum::http::header::AUTHORIZATION;
use axum::middleware::Next;
use axum::response::Response;
use subtle::ConstantTimeEq;

use super::failure::{Failure, ServiceCode};

/// A secret that cannot be printed.
#[derive(Clone)]
pub struct Token(Arc<str>);

// Infallible, because a flag's parser would quote the text that it refuses.
impl From<String> for Token {
    fn from(text: String) -> Self {
        Self(text.trim().into())
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

impl Token {
    /// An empty token is an error: a secret that failed to arrive must not leave the service open.
    pub fn configured(given: Option<&Self>, file: Option<&Path>) -> io::Result<Option<Self>> {
        let read = |path: &Path| {
            let unreadable = |error| io::Error::other(format!("cannot read the token in {}: {error}", path.display()));
            fs::read_to_string(path).map(Self::from).map_err(unreadable)
        };
        match file.map(read).transpose()?.or_else(|| given.cloned()) {
            Some(Self(text)) if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_graphic()) => {
                Err(io::Error::other("the token must be one word of printable ASCII, and not empty"))
            }
            token => Ok(token),
        }
    }

    fn admits(&self, request: &Request) -> bool {
        let credentials = request.headers().get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        credentials.is_some_and(|(scheme, given)| {
            scheme.eq_ignore_ascii_case("bearer") && given.trim().as_bytes().ct_eq(self.0.as_bytes()).into()
        })
    }
}

pub async fn require(State(token): State<Token>, request: Request, next: Next) -> Result<Response, Failure> {
    if !token.admits(&request) {
        let detail = "send this service's token as `Authorization: Bearer TOKEN`";
        return Err(Failure::new(ServiceCode::Unauthorized, detail).closing());
    }
    Ok(next.run(request).await)
}
