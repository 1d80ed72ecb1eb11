//! Slowing a changed trajectory where its acceleration changes faster than the limit on jerk.

use super::finish::Candidate;
use super::setting::Setting;
use crate::geometry::lerp;
use crate::trajectory::Smoothing;
use crate::trajectory::knots::{interpolate, path_and_steps, steps_in};
use crate::vehicle::{Knot, Limits, Pace};

/// The share of the limit that is left for rounding in the times.
const SPARE: f64 = 1e-4;

fn accel(pair: &[Knot]) -> f64 {
    (pair[1].speed - pair[0].speed) / (pair[1].t - pair[0].t)
}

/// The acceleration with which the knots `before` end. A vehicle that starts in motion is doing what those `after` begin with.
pub fn accel_before(limits: &Limits, before: &[Knot], after: &[Knot]) -> f64 {
    let speed = before[before.len() - 1].speed;
    let step = before.windows(2).last().or(after.windows(2).next().filter(|_| speed != 0.0));
    let [least, most] = limits.accels(speed);
    step.filter(|_| limits.jerk.is_finite()).map_or(0.0, |step| accel(step).clamp(least, most))
}

/// Whether these knots keep the limit between two accelerations, once their steps are cut to `dt`.
fn keeps_jerk(knots: &[Knot], accels: [f64; 2], jerk: f64, dt: f64) -> bool {
    let held =
        knots.windows(2).map(|pair| (accel(pair), (pair[1].t - pair[0].t) / steps_in(pair[1].t - pair[0].t, dt)));
    let commands: Vec<_> = [(accels[0], 0.0)].into_iter().chain(held).chain([(accels[1], 0.0)]).collect();
    commands.windows(2).all(|pair| (pair[1].0 - pair[0].0).abs() <= jerk * (pair[0].1 + pair[1].1) / 2.0 + 1e-7)
}

impl Candidate {
    /// Retimes the free knots if they break the limit on jerk; none if that cannot be done.
    pub fn smooth(&mut self, Setting { model, options, deadline, .. }: &Setting) -> Option<()> {
        let (rig, knots, free) = (&model.rig, &self.trajectory.knots, self.free.clone());
        let (old, rest) = (&knots[free.start..=free.end], &knots[free.end..]);
        let accels = [accel_before(&rig.limits, &knots[..=free.start], old), rest.windows(2).next().map_or(0.0, accel)];
        if rig.limits.jerk == f64::INFINITY || old.len() < 2 || keeps_jerk(old, accels, rig.limits.jerk, options.dt) {
            return Some(());
        }
        let ((path, steps), pace) = (path_and_steps(rig, old), |knot: &Knot| rig.pace(knot.speed, knot.steering));
        let stands = |step: usize| pace(&old[step]) + pace(&old[step + 1]) == 0.0;
        let bound = |span: usize, u: f64| {
            let (from, to) = (&old[steps[span]], &old[steps[span] + 1]);
            rig.pace(lerp(from.speed, to.speed, u), lerp(from.steering, to.steering, u))
        };
        let rests =
            |span: usize| steps.get(span).map_or(old.len() - 1, |step| *step).checked_sub(1).is_some_and(stands);
        let limits = &Limits { jerk: rig.limits.jerk * (1.0 - SPARE), ..rig.limits };
        let ticks =
            Smoothing { rig, limits, path: &path, bound: &bound, rests: &rests, accels }.ticks(options.dt, deadline)?;

        // Where each old knot has gone.
        let (mut new, mut moved, mut ticks) =
            (knots[..=free.start].to_vec(), vec![free.start], ticks.iter().peekable());
        for (step, pair) in old.windows(2).enumerate() {
            if path.paces[steps.partition_point(|&own| own <= step) - 1] == Pace::STILL {
                new.push(Knot { t: new[new.len() - 1].t + pair[1].t - pair[0].t, ..pair[1] });
            }
            while let Some(tick) = ticks.next_if(|tick| steps[tick.span] == step) {
                let mut knot = if tick.u < 1.0 { interpolate(model, &pair[0], &pair[1], tick.u) } else { pair[1] };
                let factor = if pace(&knot) > 0.0 { tick.speed / pace(&knot) } else { 1.0 };
                model.hasten(&mut knot, factor);
                new.push(Knot { t: new[new.len() - 1].t + tick.duration, ..knot });
            }
            moved.push(new.len() - 1);
        }
        let (end, delay) = (new.len() - 1, new[new.len() - 1].t - rest[0].t);
        new.extend(rest[1..].iter().map(|knot| Knot { t: knot.t + delay, ..*knot }));
        let renumbered = |knot: usize| match knot.checked_sub(free.start) {
            Some(index) => moved.get(index).copied().unwrap_or(end + knot.saturating_sub(free.end)),
            None => knot,
        };
        for join in &mut self.joins {
            let knot = knots.partition_point(|knot| knot.t < join.t).min(knots.len() - 1);
            *join = join.clone().delayed(new[renumbered(knot)].t - knots[knot].t);
        }
        self.trajectory.warps.iter_mut().for_each(|(knot, _)| *knot = renumbered(*knot));
        if let Some(seam) = &mut self.seam {
            let knot = renumbered(seam.knot);
            let [first, last] = [seam.knot - seam.straights[0], seam.knot + seam.straights[1]].map(renumbered);
            (seam.knot, seam.straights) = (knot, [knot - first, last - knot]);
        }
        (self.free.end, self.trajectory.knots, self.trajectory.retimed) = (end, new, true);
        Some(())
    }
}
