use super::{Path, Profile};

/// A path, and how fast each part of it is driven.
#[derive(Clone)]
pub struct TimedPath {
    pub path: Path,
    pub profile: Profile,
}
