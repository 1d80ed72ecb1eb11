//! Joining two states exactly: aim roughly, grow both sides, and fill the gap affinely.

use super::aim::{Aim, Port};
use super::ease::{as_eased, ease};
use super::scene::{MOST_STEPS, Scene};
use super::words::Leg;
use crate::affine::{GapFill, Ramp, Stub, worst_miss};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Rig, Span};

/// A hitch gap up to this is worth an attempt to close it within the bridge alone.
const CLOSABLE: f64 = 0.12;

/// A path from one port's pose and steering exactly to another's.
pub struct Bridge {
    pub path: Path,
    /// By how much its hitch angles still jump; 0 if it can be driven as it is.
    pub miss: f64,
}

/// What a caller will accept.
pub struct Terms<'f> {
    /// The largest jump in hitch angles that it can mend afterwards.
    pub miss: f64,
    /// Whether a word is worth building.
    pub is_worthwhile: &'f dyn Fn(&[Leg]) -> bool,
}

impl Scene<'_> {
    /// `to` is seen from the goal's side.
    pub fn bridge(&mut self, from: &Port, to: &Port, terms: &Terms) -> Option<Bridge> {
        let mut aimer = self.aimer(false, from.least_speed.max(to.least_speed));
        if self.is_towing() && self.chance(0.85) {
            aimer.style.settle = self.between(0.1, 2.0) * self.rig.towed_length();
        }
        let aims = aimer.best(from, to);
        let cheapest = aims.first()?.cost;
        let promising = aims
            .iter()
            .filter(|aim| aim.cost < 1.3 * cheapest && (terms.is_worthwhile)(&as_eased(&aim.legs, aimer.style.window)));
        promising.into_iter().find_map(|aim| {
            self.is_open(from, to, aim).then(|| self.build(from, to, aim, aimer.style.window, terms.miss))?
        })
    }

    /// Whether the car alone could follow the bare word. Most aims fail here, cheaply.
    fn is_open(&mut self, from: &Port, to: &Port, aim: &Aim) -> bool {
        let length: f64 = aim.legs.iter().map(|leg| leg.length.abs()).sum();
        if length.is_nan() || length > MOST_STEPS as f64 * self.rig.longest_step() || self.deadline.has_passed() {
            return false;
        }
        // Obstacles crowd the ends, so each end's leg is tried before the middle.
        let Some((&last, rest)) = aim.legs.split_last() else { return true };
        let mut drive = |from: Configuration, leg: Leg| {
            let steer = self.car.steer_for(leg.curvature);
            let start = Configuration { steer, curvature: leg.curvature, ..from };
            self.car.steps(&start, Span::even(leg.length, steer)).try_fold(start, |config, span| {
                let next = self.car.step(&config, span);
                self.car_checker.allows_step(&config, span, &next).then_some(next)
            })
        };
        drive(to.config, last.reversed()).is_some()
            && rest.iter().try_fold(from.config, |config, &leg| drive(config, leg)).is_some()
    }

    fn build(&mut self, from: &Port, to: &Port, aim: &Aim, window: f64, mendable: f64) -> Option<Bridge> {
        let ramps = ease(&aim.legs, window);
        let fill = GapFill::new(self.rig, grow_sides(self.rig, from, to, &ramps)?, true);
        self.tally.tried += 1;
        let bridge = fill.corrections().take(if self.is_towing() { 1 } else { 2 }).find_map(|correction| {
            let mut path = fill.weld(&correction);
            let miss = if self.is_towing() { worst_miss(&path.tow(self.rig)) } else { 0.0 };
            if miss > mendable.max(CLOSABLE) || !self.can_pass(from, to, &path) {
                return None;
            }
            if self.is_towing()
                && miss < CLOSABLE
                && let Some(closed) = fill.close(&correction).filter(|closed| self.can_pass(from, to, closed))
            {
                return Some(Bridge { path: closed, miss: 0.0 });
            }
            (miss <= mendable).then_some(Bridge { path, miss })
        })?;
        self.tally.made += 1;
        Some(bridge)
    }

    /// Whether a path is clear, and leaves each port room to lose the speed that it cannot shed.
    fn can_pass(&mut self, from: &Port, to: &Port, path: &Path) -> bool {
        from.can_enter(self.rig, path, false)
            && (to.least_speed == 0.0 || to.can_enter(self.rig, &path.reversed(), true))
            && self.checker.allows(path)
    }
}

/// Drives the ramps from both ends towards a seam, where each side ends in a stub.
///
/// The seam is in the middle of the longest straight; failing that, where the steering passes
/// through zero, or where the vehicle stands and can turn its wheels as it likes.
fn grow_sides(rig: &Rig, from: &Port, to: &Port, ramps: &[Ramp]) -> Option<[Path; 2]> {
    let before = |index: usize| index.checked_sub(1).map_or(from.config.curvature, |index| ramps[index].curvature);
    let back = |index: usize| Ramp { length: -ramps[index].length, curvature: before(index) };
    let sides = |first: usize, second: usize| {
        let mut sides = [Path::at(from.config), Path::at(to.config)];
        sides[1].steer_to(rig, rig.steer_for(before(ramps.len())));
        ramps[..first].iter().for_each(|ramp| ramp.drive(rig, &mut sides[0]));
        (second..ramps.len()).rev().for_each(|index| back(index).drive(rig, &mut sides[1]));
        sides
    };
    let with_stubs = |mut sides: [Path; 2], stubs: [Stub; 2]| {
        sides.iter_mut().zip(stubs).for_each(|(side, stub)| stub.grow(rig, side));
        sides
    };
    let moving = || (0..ramps.len()).filter(|&index| ramps[index].length != 0.0);
    let straights = moving().filter(|&index| ramps[index].curvature == 0.0 && before(index) == 0.0);
    if let Some(index) = straights.max_by(|&a, &b| ramps[a].length.abs().total_cmp(&ramps[b].length.abs())) {
        let (straight, after) = (ramps[index].length / 2.0, ramps.get(index + 1).map_or(0.0, |ramp| ramp.length));
        let stubs = [
            Stub { counter_steer: ramps[index - 1].length, straight },
            Stub { counter_steer: -after, straight: -straight },
        ];
        return Some(with_stubs(sides(index - 1, index + 2), stubs));
    }
    if let Some(index) = moving().find(|&index| ramps[index].curvature * before(index) <= 0.0) {
        let (length, share) = (ramps[index].length, before(index) / (before(index) - ramps[index].curvature));
        let stubs = [share * length, (share - 1.0) * length].map(|counter_steer| Stub { counter_steer, straight: 0.0 });
        return Some(with_stubs(sides(index, index + 1), stubs));
    }
    let cusp = (1..ramps.len()).find(|&index| ramps[index].length == 0.0);
    let standstill =
        cusp.or((to.least_speed == 0.0).then_some(ramps.len())).or((from.least_speed == 0.0).then_some(0))?;
    Some(sides(standstill, standstill + 1))
}
