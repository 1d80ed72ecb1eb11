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

struct Bag(Writer<Cursor<Vec<u8>>>);

impl Bag {
    fn channel(&mut self, topic: &str, kind: &str) -> McapResult<u16> {
        let schema = self.0.add_schema(&kind.replace('/', "/msg/"), "ros2msg", schemas::definition(kind).as_bytes())?;
        self.0.add_channel(schema, topic, "cdr", &BTreeMap::from([("offered_qos_profiles".into(), String::new())]))
    }

    fn send(&mut self, channel_id: u16, sequence: u32, t: f64, message: &Cdr) -> McapResult<()> {
        let time = cdr::nanoseconds(t);
        let header = MessageHeader { channel_id, sequence, log_time: time, publish_time: time };
        self.0.write_to_known_channel(&header, &message.0)
    }

    fn send_once(&mut self, topic: &str, kind: &str, message: &Cdr) -> McapResult<()> {
        let channel = self.channel(topic, kind)?;
        self.send(channel, 0, 0.0, message)
    }

    fn record(mut self, site: &Site, Trajectory { states, commands }: &Trajectory) -> McapResult<Vec<u8>> {
        if let Some(grid) = &site.world.grid {
            self.send_once("/map", "nav_msgs/OccupancyGrid", &messages::occupancy_grid(grid, site.origin))?;
        }
        self.send_once("/world", "visualization_msgs/MarkerArray", &messages::markers(site))?;
        self.send_once("/plan", "nav_msgs/Path", &messages::path(states))?;
        let drive = self.channel("/drive", "ackermann_msgs/AckermannDriveStamped")?;
        let tf = self.channel("/tf", "tf2_msgs/TFMessage")?;
        for (k, state) in states.iter().enumerate() {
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
