//! How long before a hold it has to be lifted, for a member that is on time not to brake for it.

use crate::trajectory::State;
use crate::vehicle::Rig;

/// The seconds that it takes a member to hear of a hold.
pub const REACTION: f64 = 0.15;

fn stopping_distance(rig: &Rig, pace: f64) -> f64 {
    rig.limits.stopping_distance(pace, 0.0, rig.surging(rig.limits.brake))
}

/// Those seconds at full speed.
pub fn lead(rig: &Rig) -> f64 {
    let speed = rig.limits.speed.max(rig.limits.reverse_speed);
    stopping_distance(rig, speed) / speed + REACTION
}

/// For each state of a plan: its time, the metres driven, and the furthest that a stop would have come to so far.
///
/// The default is for a motion whose speeds are not known.
#[derive(Debug, Default)]
pub struct Braking(Vec<[f64; 3]>);

impl Braking {
    pub fn of(rig: &Rig, states: &[State]) -> Self {
        let step = |[t, pace, driven, stop]: &mut [f64; 4], state: &State| {
            let own = rig.pace(state.speed, state.steering());
            *driven += (*pace + own) / 2.0 * (state.t - *t);
            (*t, *pace, *stop) = (state.t, own, stop.max(*driven + stopping_distance(rig, own)));
            Some([*t, *driven, *stop])
        };
        Self(states.iter().scan([0.0; 4], step).collect())
    }

    /// The latest time at which a hold at `held` may be lifted, if a `lead` will do at any speed.
    pub fn latest_release(&self, held: f64, lead: f64) -> f64 {
        let last_of = |holds: &dyn Fn(&[f64; 3]) -> bool| self.0.get(self.0.partition_point(holds).checked_sub(1)?);
        let begins = last_of(&|state| state[0] <= held).and_then(|&[_, line, _]| last_of(&|state| state[2] <= line));
        begins.map_or(held - lead, |state| (held - lead).max(state[0].min(held) - REACTION))
    }

    /// Whether lifting it at this time is early enough.
    pub fn is_in_time(&self, released: f64, held: f64, lead: f64) -> bool {
        released + lead <= held || (released < held && released <= self.latest_release(held, lead))
    }
}
