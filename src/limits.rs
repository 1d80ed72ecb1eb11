//! How large a request may be. Each limit is well above real use, and bounds memory or time.

/// Trailers behind one car.
pub const TRAILERS: usize = 12;
/// Trailers that can be reversed. Those beyond only follow: nothing steers by their angles, or learns their sizes.
pub const REVERSIBLE: usize = 4;
/// Vertices of one body's outline.
pub const BODY_VERTICES: usize = 256;
/// Vertices of all obstacles together.
pub const OBSTACLE_VERTICES: usize = 1_000_000;
/// Cells of a grid, after decompression.
pub const GRID_CELLS: usize = 64_000_000;
/// Straight stretches of border between a grid's free and blocked cells.
pub const GRID_EDGES: usize = 1_000_000;
/// Goals to choose from.
pub const GOALS: usize = 256;
/// Points to pass on the way.
pub const VIAS: usize = 10_000;
/// Zones of a world, and their vertices together.
pub const ZONES: usize = 2_000;
pub const ZONE_VERTICES: usize = 20_000;
/// Moving obstacles, and the samples of their tracks together.
pub const MOVERS: usize = 20_000;
pub const TRACK_SAMPLES: usize = 4_000_000;
/// The latest time of a track or a stay, in seconds, which an `f64` still resolves to microseconds.
pub const TRACK_TIME: f64 = 1e10;
/// The least time between two samples of a track, in seconds.
pub const TRACK_STEP: f64 = 1e-100;
/// Seconds of headway.
pub const HEADWAY: f64 = 3_600.0;
/// The most that a second may count for, in a zone or on a cell.
pub const COST: f64 = 1e3;
/// States in a trajectory.
pub const SAMPLES: usize = 200_000;
/// Members of a fleet, the states of their plans together, and the rules of their order.
pub const MEMBERS: usize = 2_000;
pub const FLEET_SAMPLES: usize = 8_000_000;
pub const RULES: usize = 4_000_000;
/// States in a recorded drive.
pub const RECORDS: usize = 2_000_000;
/// Seconds that one request may ask for.
pub const TIME_LIMIT: f64 = 600.0;
/// Nodes in one tree. A search that gets there starts afresh.
pub const TREE_NODES: usize = 40_000;
/// Drives in one simulation.
pub const DRIVES: usize = 10_000;
/// Steps of the controller that all drives of a simulation might take.
pub const DRIVE_STEPS: usize = 200_000_000;
/// Drives that a simulation returns for drawing.
pub const TRACES: usize = 100;
/// The largest coordinate, in metres: beyond it, an `f64` no longer resolves ten micrometres.
pub const COORDINATE: f64 = 1e10;
/// The largest heading, which an `f64` still resolves to well under a microradian.
pub const HEADING: f64 = 1e8;
/// The longest side of a world, in metres.
pub const WORLD_SIDE: f64 = 1e6;

/// The limits on formats that are read whole, with no look at the clock.
#[cfg(feature = "files")]
pub mod files {
    /// Bytes of YAML, which takes the best part of a second for each MiB.
    pub const YAML_BYTES: usize = 2 << 20;
    /// Pixels of a BMP or JPEG.
    pub const RASTER_PIXELS: u64 = 25_000_000;
}

/// The limits that only the service has, because it reads what strangers send.
#[cfg(feature = "cli")]
pub mod service {
    /// Arrays and objects inside one another.
    pub const NESTING: usize = 32;
    /// JSON values in a request, a grid's `data` and the samples of tracks aside. Reading one can take 30 times its bytes.
    pub const VALUES: usize = 4_000_000;
    /// JSON objects in a request, which are dearer still.
    pub const OBJECTS: usize = 500_000;
    /// Start and goal pairs in one batch.
    pub const PAIRS: usize = 10_000;
    /// Bytes of a request's line and headers.
    pub const HEAD_BYTES: usize = 32 << 10;
}
