//! The world as the pilot last saw it.

use std::sync::Arc;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::Vec2;
use crate::scenario::World;
use crate::world;

/// A world, checked and indexed.
#[derive(Debug)]
pub struct Scene {
    pub stated: World,
    pub indexed: Arc<world::World>,
    pub origin: Vec2,
}

impl Scene {
    /// What is the same as in the scene `before` is not indexed again.
    pub fn new(world: &World, before: Option<&Self>) -> Result<Arc<Self>> {
        let world = before.map_or_else(|| world.clone(), |before| world.prepared_like(&before.stated));
        let (origin, stated) = (world.origin([0.0; 2]), world.prepare()?);
        let indexed = Arc::new(stated.to_world(origin, &Deadline::start())?);
        indexed.check_limited()?;
        Ok(Arc::new(Self { stated, indexed, origin }))
    }
}
