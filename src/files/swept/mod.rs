//! A plan's swept path, as site planners draw it: the ground that the bodies pass over, and the track of each axle.

pub mod dxf;
mod envelope;
pub mod geojson;
mod path;

pub use path::SweptPath;
