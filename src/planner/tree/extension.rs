use crate::planner::steering::{BoundaryState, MOST_STEPS};
use crate::trajectory::Path;
use crate::vehicle::{Pace, Rig, Span};
use crate::world::CollisionChecker;

/// A branch as it grows.
pub struct Extension {
    pub path: Path,
    pub length: f64,
    /// Whether it ended at an obstacle or a hitch limit.
    pub is_blocked: bool,
}

impl Extension {
    pub fn from(state: &BoundaryState) -> Self {
        Self { path: Path::with_room(&state.config, 24), length: 0.0, is_blocked: false }
    }

    /// Drives on along `span`. If it is blocked, it goes as near to contact as `halvings` resolve.
    pub fn drive(&mut self, rig: &Rig, checker: &mut CollisionChecker, span: Span, halvings: u32) {
        if span.pace == Pace::STILL {
            return self.path.steer_to(rig, rig.restrained(self.path.end().steer, span).steer);
        }
        for step in rig.steps(self.path.end(), span) {
            if self.path.paces.len() >= MOST_STEPS {
                return self.is_blocked = true;
            }
            let (step, last) = (rig.restrained(self.path.end().steer, step), self.path.paces.len());
            self.path.step(rig, step);
            if !checker.allows_step(&self.path.knots[last], step, self.path.end()) {
                self.path.pop();
                return self.drive_to_contact(rig, checker, step, halvings);
            }
            self.length += step.pace.distance();
        }
    }

    /// Drives as much of a step that is blocked as `halvings` resolve.
    fn drive_to_contact(&mut self, rig: &Rig, checker: &mut CollisionChecker, step: Span, halvings: u32) {
        let (from, mut share, mut more) = (self.path.end(), 0.0, 1.0);
        for _ in 0..halvings {
            more /= 2.0;
            let part = rig.part(from.steer, step, 0.0, share + more);
            share += if checker.allows_step(from, part, &rig.step(from, part)) { more } else { 0.0 };
        }
        if share > 0.0 {
            let part = rig.part(from.steer, step, 0.0, share);
            self.length += part.pace.distance();
            self.path.step(rig, part);
        }
        self.is_blocked = true;
    }

    /// Drives `length` metres, with the wheels at `steer` as soon as they may be.
    pub fn drive_at(&mut self, rig: &Rig, checker: &mut CollisionChecker, steer: f64, length: f64, halvings: u32) {
        let ramp = ((steer - self.path.end().steer).abs() / rig.swerve_within(1.0)).min(length.abs()).copysign(length);
        for length in [ramp, length - ramp] {
            if !self.is_blocked {
                self.drive(rig, checker, Span::even(length, steer), halvings);
            }
        }
    }

    /// Takes back the last step, if there is one.
    pub fn retreat(&mut self) -> bool {
        let Some(pace) = self.path.pop() else { return false };
        self.length -= pace.distance();
        true
    }

    /// Gives a blocked extension at least `room` before what blocked it, so that its tip is no dead end.
    pub fn back_off(&mut self, room: f64) {
        let wanted = self.length - room;
        while self.is_blocked && self.length > wanted && self.retreat() {}
    }
}
