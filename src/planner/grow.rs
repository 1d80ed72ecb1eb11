//! Growing a branch from a node towards a sample, as far as it gets.

use super::aim::Port;
use super::backing::Backing;
use super::ease::ease;
use super::estimate::legs_of;
use super::scene::{MOST_STEPS, Scene};
use super::tree::Tree;
use crate::geometry::{Frame, angle_of};
use crate::trajectory::Path;
use crate::vehicle::{Gear, Hitches, Pace, Span};

/// A branch as it grows.
pub struct Shoot {
    pub path: Path,
    pub length: f64,
    /// Whether it ended at an obstacle or a hitch limit.
    pub is_blocked: bool,
}

impl Shoot {
    pub fn from(port: &Port) -> Self {
        let mut path = Path::at(port.config);
        path.knots.reserve(24);
        path.paces.reserve(24);
        Self { path, length: 0.0, is_blocked: false }
    }

    /// Takes back the last step, if there is one.
    pub fn retreat(&mut self) -> bool {
        let Some(pace) = self.path.paces.pop() else { return false };
        self.path.knots.pop();
        self.length -= pace.distance();
        true
    }

    /// Gives a blocked shoot at least `room` before what blocked it, so that its tip is no dead end.
    pub fn back_off(&mut self, room: f64) {
        let wanted = self.length - room;
        while self.is_blocked && self.length > wanted && self.retreat() {}
    }
}

impl Scene<'_> {
    /// Drives on along `span`. If it is blocked, it goes as near to contact as `halvings` resolve.
    pub fn push_on(&mut self, shoot: &mut Shoot, span: Span, halvings: u32) {
        if span.pace == Pace::STILL {
            return shoot.path.steer_to(self.rig, span.steer);
        }
        for step in self.rig.steps(shoot.path.end(), span) {
            if shoot.path.paces.len() >= MOST_STEPS {
                return shoot.is_blocked = true;
            }
            let from = *shoot.path.end();
            let mut attempt = |step: Span| {
                Some(self.rig.step(&from, step))
                    .filter(|to| self.checker.allows_step(&from, step, to))
                    .map(|to| (step, to))
            };
            let mut taken = attempt(step);
            if taken.is_none() {
                shoot.is_blocked = true;
                let mut share = 0.0;
                for halving in 1..=halvings {
                    let further = share + 0.5_f64.powi(halving as i32);
                    if let Some(partial) = attempt(step.part(from.steer, 0.0, further)) {
                        (share, taken) = (further, Some(partial));
                    }
                }
            }
            if let Some((step, to)) = taken {
                shoot.length += step.pace.distance();
                shoot.path.push(step.pace, to);
            }
            if shoot.is_blocked {
                return;
            }
        }
    }

    /// Returns the last node added, if the tree got anywhere.
    pub fn grow(&mut self, tree: &mut Tree, backing: Option<&Backing>, target: Frame) -> Option<usize> {
        let reach = 3.0 * self.scales.length + self.rig.towed_length();
        let (parent, mut shoot) = match backing {
            None => {
                let parent = tree.choose(target, self.scales.speed);
                (parent, self.follow_word(&tree.nodes[parent].port, target, tree.backwards, None, reach))
            }
            Some(backing) => {
                let gear = self.only_gear(tree.backwards).unwrap_or(if self.chance(0.7) {
                    Gear::Forward
                } else {
                    Gear::Reverse
                });
                // A long rig needs room to come round, so the nearest node is seldom the one to use.
                let run_up = gear.sign() * self.between(0.0, 0.7) * reach;
                let parent = tree.choose(
                    Frame { position: target.position - run_up * target.direction, ..target },
                    self.scales.speed,
                );
                let port = &tree.nodes[parent].port;
                match gear {
                    Gear::Forward => (parent, self.follow_word(port, target, tree.backwards, Some(gear), reach)),
                    Gear::Reverse => (parent, self.back_towards(backing, port, reach, |_| target)),
                }
            }
        };
        shoot.back_off(0.4 * self.scales.length);
        self.graft(tree, parent, &shoot, 0.15 * self.scales.length)
    }

    fn follow_word(&mut self, port: &Port, target: Frame, backwards: bool, gear: Option<Gear>, reach: f64) -> Shoot {
        let mut aimer = self.aimer(backwards, port.least_speed);
        aimer.only = aimer.only.or(gear);
        let sample = self.rig.configuration(target.position, angle_of(target.direction), 0.0, Hitches::default());
        let mut shoot = Shoot::from(port);
        let Some(aim) = aimer.best(port, &Port::at_rest(sample)).into_iter().next() else { return shoot };
        for ramp in ease(&aim.legs, aimer.style.window) {
            for span in ramp.spans(self.rig, shoot.path.end().curvature) {
                let share = ((reach - shoot.length) / span.pace.distance()).min(1.0);
                let span = span.part(shoot.path.end().steer, 0.0, share);
                self.push_on(&mut shoot, span, 2);
                if shoot.is_blocked || shoot.length >= 0.999 * reach {
                    return shoot;
                }
            }
        }
        shoot
    }

    /// Adds nodes along a shoot that is at least `shortest` long, and returns the last.
    pub fn graft(&mut self, tree: &mut Tree, mut parent: usize, shoot: &Shoot, shortest: f64) -> Option<usize> {
        let (path, origin) = (&shoot.path, tree.nodes[parent].port);
        if shoot.length < shortest || !origin.can_enter(self.rig, path, tree.backwards) {
            return None;
        }
        let (base, spacing) = (tree.nodes[parent].cost, 0.6 * self.scales.length);
        let behind = origin.approach(self.scales.length);
        let before = self.estimator.legs([behind], tree.backwards);
        let (mut first, mut driven, mut last_node_at) = (0, 0.0, 0.0);
        for (index, pace) in path.paces.iter().enumerate() {
            driven += pace.distance();
            let is_due = driven - last_node_at >= spacing && shoot.length - driven >= 0.3 * spacing;
            if pace.gear().is_some() && (is_due || driven >= shoot.length * (1.0 - 1e-12)) {
                let port = Port {
                    config: path.knots[index + 1],
                    gear: pace.gear(),
                    least_speed: origin.least_speed_after(self.rig, driven),
                };
                let cost = base
                    + self.estimator.legs([behind].into_iter().chain(legs_of(path, 0..index + 1)), tree.backwards)
                    - before;
                parent = tree.add(parent, (first..=index).map(|index| path.span(index)), port, cost);
                (first, last_node_at) = (index + 1, driven);
            }
        }
        Some(parent)
    }
}
