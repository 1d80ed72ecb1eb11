//! A plan as a ROS 2 bag in the MCAP container.

mod cdr;
mod messages;
mod schemas;

use std::collections::BTreeMap;
use std::io::{self, Cursor};

use mcap::records::MessageHeader;
use mcap::{McapResult, WriteOptions, Writer};

use crate::scenario::request::Site;
use crate::trajectory::Trajectory;
use cdr::Cdr;

/// The writer that the file's header names, by which an earlier file is recognised.
pub const LIBRARY: &str = "kinoweld";

/// Moving obstacles are shown at every state, or less often if there would be more markers of them than this.
const MOST_MARKERS: usize = 200_000;

/// The values of `rmw_qos_durability_policy_t`.
#[derive(Clone, Copy)]
enum Durability {
    /// Kept for subscribers that join later.
    TransientLocal = 1,
    Volatile = 2,
}

/// What rosbag2 offers on playback: reliable, keeping the last ten. Humble reads the policies only as numbers.
fn qos_profile(durability: Durability) -> String {
    let unlimited = ["deadline", "lifespan", "liveliness_lease_duration"]
        .map(|policy| format!("  {policy}:\n    sec: 9223372036\n    nsec: 854775807\n"));
    format!(
        "- history: 1\n  depth: 10\n  reliability: 1\n  durability: {}\n  liveliness: 1\n{}  \
         avoid_ros_namespace_conventions: false",
        durability as u8,
        unlimited.concat()
    )
}

struct Bag(Writer<Cursor<Vec<u8>>>);

impl Bag {
    fn channel(&mut self, topic: &str, kind: &str, durability: Durability) -> McapResult<u16> {
        let schema = self.0.add_schema(&kind.replace('/', "/msg/"), "ros2msg", schemas::definition(kind).as_bytes())?;
        let metadata = BTreeMap::from([("offered_qos_profiles".into(), qos_profile(durability))]);
        self.0.add_channel(schema, topic, "cdr", &metadata)
    }

    fn send(&mut self, channel_id: u16, sequence: u32, t: f64, message: &Cdr) -> McapResult<()> {
        let time = cdr::nanoseconds(t);
        let header = MessageHeader { channel_id, sequence, log_time: time, publish_time: time };
        self.0.write_to_known_channel(&header, &message.0)
    }

    fn send_once(&mut self, topic: &str, kind: &str, message: &Cdr) -> McapResult<()> {
        let channel = self.channel(topic, kind, Durability::TransientLocal)?;
        self.send(channel, 0, 0.0, message)
    }

    fn record(mut self, site: &Site, Trajectory { states, commands }: &Trajectory) -> McapResult<Vec<u8>> {
        if let Some(grid) = &site.world.grid {
            self.send_once("/map", "nav_msgs/OccupancyGrid", &messages::occupancy_grid(grid, site.origin))?;
        }
        self.send_once("/world", "visualization_msgs/MarkerArray", &messages::markers(site))?;
        self.send_once("/plan", "nav_msgs/Path", &messages::path(states))?;
        let drive = match site.rig.is_differential {
            true => self.channel("/cmd_vel", "geometry_msgs/TwistStamped", Durability::Volatile)?,
            false => self.channel("/drive", "ackermann_msgs/AckermannDriveStamped", Durability::Volatile)?,
        };
        let tf = self.channel("/tf", "tf2_msgs/TFMessage", Durability::Volatile)?;
        let moving = (!site.world.traffic.is_empty())
            .then(|| self.channel("/moving", "visualization_msgs/MarkerArray", Durability::Volatile))
            .transpose()?;
        let shown = states.len() * site.world.traffic.movers.len() / MOST_MARKERS + 1;
        for (k, state) in states.iter().enumerate() {
            if let Some(moving) = moving.filter(|_| k.is_multiple_of(shown)) {
                self.send(moving, k as u32, state.t, &messages::moving_markers(site, state.t))?;
            }
            self.send(tf, k as u32, state.t, &messages::transforms(site, state))?;
            self.send(
                drive,
                k as u32,
                state.t,
                &messages::drive(state, &commands.get(k).copied().unwrap_or_default()),
            )?;
        }
        self.0.finish()?;
        Ok(self.0.into_inner().into_inner())
    }
}

pub fn write(site: &Site, trajectory: &Trajectory) -> io::Result<Vec<u8>> {
    let writer = WriteOptions::new().profile("ros2").library(LIBRARY).create(Cursor::default());
    writer.and_then(|writer| Bag(writer).record(site, trajectory)).map_err(io::Error::other)
}
