//! Growing a branch from a moving root under full braking, with the wheels turning as fast as they can.
//!
//! Words are smooth, and at speed they are gentle. A vehicle that is late for its turn needs neither.

use super::extension::Extension;
use super::grow::Grower;
use super::nodes::Tree;
use crate::geometry::lerp;
use crate::vehicle::{Pace, Span};

/// The share of the rates that is used; the rest is for rounding.
const USED: f64 = 0.9995;
/// Commands in one stop.
const COMMANDS: usize = 6;

/// Brakes to a stop from one of the tree's `roots`. Returns the node where it stands.
pub fn brake(grower: &mut Grower, tree: &mut Tree, roots: usize) -> Option<usize> {
    let (rig, root) = (grower.steering.rig, grower.random.index(roots));
    let (from, lock) = (tree.nodes[root].state, USED * rig.lock());
    let speed = from.gear?.sign() * from.least_speed;
    let duration = from.least_speed / (USED * from.slowing(rig)) / COMMANDS as f64;
    let (mut extension, mut rate) = (Extension::from(&from), 0.0);
    for command in 0..COMMANDS {
        // A differential drive's steering would take from its braking, and costs nothing once it stands.
        if !rig.is_differential && (command == 0 || grower.random.chance(0.3)) {
            // Most draws are at one limit or the other.
            rate = grower.random.between(-2.0, 2.0).clamp(-USED, USED) * rig.limits.steer_rate;
        }
        let [entry, exit] = [command, command + 1].map(|done| lerp(speed, 0.0, done as f64 / COMMANDS as f64));
        let held = extension.path.end().steer.abs();
        let most = rig.steer_for(rig.limits.lateral_accel / (entry * entry)).min(lock).max(held);
        let steer = (extension.path.end().steer + rate * duration).clamp(-most, most);
        extension.drive(
            rig,
            &mut grower.checker,
            Span { pace: Pace { start: entry * duration, end: exit * duration }, steer },
            0,
        );
        if extension.is_blocked {
            return None;
        }
    }
    grower.add_nodes(tree, root, &extension, 0.0)
}
