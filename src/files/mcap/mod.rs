//! A plan as a ROS 2 bag in the MCAP container.

mod cdr;
mod messages;
mod schemas;

use std::collections::BTreeMap;
use std::io::{self, Cursor};

use mcap::records::MessageHeader;
use mcap::{McapResult, WriteOptions, Writer};

use crate::order::sort_by;
use crate::scenario::request::Site;
use crate::trajectory::Trajectory;
use crate::verify::Rule;
use cdr::Cdr;

/// The writer that the file's header names, by which an earlier file is recognised.
pub const LIBRARY: &str = "kinoweld";

const MARKERS: &str = "visualization_msgs/MarkerArray";
/// Moving obstacles and waits are shown at every state, or less often if there would be more markers of them than this.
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

    /// The `order` is a fleet's, whose members each have a prefix on their topics and frames.
    fn record(mut self, sites: &[Site], trajectories: &[Trajectory], order: Option<&[Rule]>) -> McapResult<Vec<u8>> {
        let (site, prefix) =
            (&sites[0], |member: usize| order.map(|_| format!("member_{member}/")).unwrap_or_default());
        let prefixes: Vec<String> = (0..sites.len()).map(prefix).collect();
        if let Some(grid) = &site.world.grid {
            self.send_once("/map", "nav_msgs/OccupancyGrid", &messages::occupancy_grid(grid, site.origin))?;
        }
        self.send_once("/world", MARKERS, &messages::markers(sites, &prefixes))?;
        let (mut drives, mut instants) = (Vec::new(), Vec::new());
        for (member, (Trajectory { states, .. }, prefix)) in trajectories.iter().zip(&prefixes).enumerate() {
            self.send_once(&format!("/{prefix}plan"), "nav_msgs/Path", &messages::path(states))?;
            let (topic, kind) = match sites[member].rig.is_differential {
                true => ("cmd_vel", "geometry_msgs/TwistStamped"),
                false => ("drive", "ackermann_msgs/AckermannDriveStamped"),
            };
            drives.push(self.channel(&format!("/{prefix}{topic}"), kind, Durability::Volatile)?);
            instants.extend(states.iter().enumerate().map(|(k, state)| (state.t, member, k)));
        }
        sort_by(&mut instants, |(t, ..)| *t);
        let tf = self.channel("/tf", "tf2_msgs/TFMessage", Durability::Volatile)?;
        let mut markers =
            |topic, is_needed: bool| is_needed.then(|| self.channel(topic, MARKERS, Durability::Volatile)).transpose();
        let (moving, waits) =
            (markers("/moving", !site.world.traffic.is_empty())?, markers("/order", order.is_some())?);
        // Markers go by the states of the member that takes longest.
        let &(_, pacer, last) = instants.last().unwrap_or(&(0.0, 0, 0));
        let shown = (last + 1) * (site.world.traffic.movers.len() + sites.len() - 1) / MOST_MARKERS + 1;
        for (t, member, k) in instants {
            let Trajectory { states, commands } = &trajectories[member];
            if member == pacer && k.is_multiple_of(shown) {
                if let Some(moving) = moving {
                    self.send(moving, k as u32, t, &messages::moving_markers(site, t))?;
                }
                if let Some((waits, order)) = waits.zip(order) {
                    self.send(waits, k as u32, t, &messages::order_markers(site, trajectories, order, t))?;
                }
            }
            let (state, prefix, command) =
                (&states[k], &prefixes[member], commands.get(k).copied().unwrap_or_default());
            self.send(tf, k as u32, t, &messages::transforms(&sites[member], prefix, state))?;
            self.send(drives[member], k as u32, t, &messages::drive(prefix, state, &command))?;
        }
        self.0.finish()?;
        Ok(self.0.into_inner().into_inner())
    }
}

/// One vehicle's trajectory, or with their `order` those of a fleet.
pub fn write(sites: &[Site], trajectories: &[Trajectory], order: Option<&[Rule]>) -> io::Result<Vec<u8>> {
    let writer = WriteOptions::new().profile("ros2").library(LIBRARY).create(Cursor::default());
    writer.and_then(|writer| Bag(writer).record(sites, trajectories, order)).map_err(io::Error::other)
}
