//! Leading a vehicle from where it was measured back to its trajectory's final state.

use super::course::{Course, Goal, Knot, KnotOf};
use super::job::{Job, Operation, Setting, not_correctable};
use super::land::Patience;
use super::mover::{Free, Mover};
use super::stub::Phase;
use super::{Adjusted, FeedbackRequest};
use crate::affine::ease;
use crate::error::Result;
use crate::scenario::check;

/// Errors in speed and steering are taken out at about this share of the rates allowed; gently if
/// that works, or else briskly.
const URGENCIES: [f64; 2] = [0.1, 0.5];

/// Feedback comes again and again, and strong deformations would show in the commands each time.
const PATIENCE: Patience = Patience { strength: 0.1, ..Patience::of(4) };

impl Operation for FeedbackRequest {
    fn setting(&self) -> Setting<'_> {
        Setting { start: Some(&self.state), ..self.setting_of(&self.trajectory) }
    }

    fn attempt<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>> {
        let given = job.read("/trajectory", &self.trajectory, self.state.t)?;
        let ended = self.trajectory[self.trajectory.len() - 1].t;
        check::within("/state/t", self.state.t, given.began..=ended + 1e-6, "s, the trajectory's own times")?;
        let measured = job.mover.read(&self.state, None).map_err(|error| error.within("/state"))?;
        let measured = Knot { t: 0.0, ..measured };
        if job.mover.touches(&measured) {
            return Err(not_correctable("in this state, the vehicle collides or is outside the world").at("/state"));
        }
        let now = given.course.knots[given.first].t;
        let mut planned: Vec<KnotOf<M>> =
            given.course.knots[given.first..].iter().map(|knot| Knot { t: knot.t - now, ..*knot }).collect();
        let (last, goal) = (planned.len() - 1, Goal::exactly(given.end));
        let simulated = URGENCIES.map(|urgency| job.simulated(&planned, &measured, urgency));
        planned[last] = Knot { t: planned[last].t, ..given.end };
        // Correcting the very end is gentlest. Rejoining sooner keeps the room that the plan had.
        let answer = [1, 2, 4, 8].into_iter().find_map(|part| {
            let rest = &planned[last / part..];
            simulated.iter().flatten().find_map(|course| {
                let head = course.until(course.knots.len() - rest.len());
                job.rejoined(&head, 0, rest, PATIENCE).find_map(|mut course| {
                    let free = Free { span: 0..course.last(), pinned: 0 };
                    job.conclude(&mut course, &free, &goal)
                })
            })
        });
        Ok(answer)
    }
}

impl<M: Mover> Job<'_, M> {
    /// What the planned commands lead to from the measured state.
    fn simulated(&self, planned: &[KnotOf<M>], measured: &KnotOf<M>, urgency: f64) -> Option<Course<M>> {
        let build = self.mover.build();
        let mut course = Course { knots: vec![*measured], record: Default::default() };
        let ahead = planned.get(1).map_or(0.0, |next| planned[0].speed + next.speed);
        if measured.speed != 0.0 && measured.speed * ahead <= 0.0 && build.is_car {
            // It rolls where the plan stands, or rolls the wrong way, and has to stop first.
            let duration = (measured.speed.abs() / build.accel).max(self.dt);
            self.grow(&mut course.knots, Phase { duration, speed: 0.0, steering: M::steering(measured) })?;
        }
        let (from, mut knots) = (*course.end(), planned.to_vec());
        let errors = [
            (from.speed - planned[0].speed).abs() / build.accel,
            (M::steering(&from) - M::steering(&planned[0])).abs() / build.steering_rate,
        ];
        let remaining = planned[planned.len() - 1].t;
        let horizon =
            (errors[0].max(errors[1]).max(0.1 * build.speeds[0] / build.accel) / urgency).min(0.7 * remaining);
        self.mover.simulate(&mut knots, &Knot { t: 0.0, ..from }, &|t| 1.0 - ease(t / horizon));
        course.append(&knots);
        Some(course)
    }
}
