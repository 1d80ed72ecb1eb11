//! The hitch angles of a changed trajectory: integrated where they are free, and closed where they are not.

use super::hitches::{self, MET, Step, Trial};
use crate::deadline::Deadline;
use crate::geometry::smoothstep;
use crate::trajectory::knots::{distances, path_of, tow};
use crate::trajectory::{Arrival, Path, PoseGoal, bend_onto, redrive};
use crate::vehicle::{Hitches, Knot, Model, field};

/// Reversing magnifies any change. Free hitch angles that stray further than this are steered back. Tuned.
const STRAY: f64 = 0.15;

/// Makes the hitch angles, which are right up to knot `changed`, run on to the arrival's. Returns
/// whether the path had to be bent for that; none if no bend does it.
pub fn close_hitches(
    model: &Model,
    knots: &mut [Knot],
    changed: usize,
    arrival: &Arrival,
    deadline: &Deadline,
) -> Option<bool> {
    let (rig, last, named, slack) = (&model.rig, knots.len() - 1, arrival.knot.hitches, arrival.hitch_slack);
    let nearest = |to: Hitches| std::array::from_fn(|i| to[i].clamp(named[i] - slack, named[i] + slack));
    let mut towed = knots.to_vec();
    let is_stable = tow(rig, &mut towed[changed..]) < STRAY || knots[changed..].iter().all(|knot| knot.speed >= 0.0);
    if is_stable
        && towed[last].hitches.iter().zip(named).all(|(angle, named)| (angle - named).abs() < slack + 0.01 * MET)
    {
        knots.copy_from_slice(&towed);
        return Some(false);
    }
    if rig.is_differential {
        // A change of its turn rate is no change of steering alone. The optimiser closes these.
        return None;
    }
    knots[last].hitches = named;
    if let Some((_, residual)) = path_of(rig, knots).tow(rig).into_iter().find(|(knot, _)| *knot == last) {
        knots[last].hitches = nearest(std::array::from_fn(|i| named[i] + residual[i]));
    }
    let (path, gap) = hitches::close(rig, &mut Bent { model, end: knots[last].line.into(), knots, deadline })?;
    knots.iter_mut().zip(&path.knots).for_each(|(knot, towed)| knot.hitches = towed.hitches);
    (path.length() > 0.0).then_some(gap >= MET)
}

/// Knots whose pose is closed by bending them, which keeps their timing and their final steering.
struct Bent<'a> {
    model: &'a Model,
    knots: &'a mut [Knot],
    end: PoseGoal,
    deadline: &'a Deadline,
}

impl Trial for Bent<'_> {
    fn path(&self) -> Path {
        path_of(&self.model.rig, self.knots)
    }

    /// Next to an end that is passed at speed, the car cannot slow down to steer, so changes come in gently.
    fn fades(&self, _: &Path) -> Vec<f64> {
        let (rig, along, last) = (&self.model.rig, distances(self.knots), self.knots.len() - 1);
        let fade = |knot: usize, end: usize| {
            let speed = self.knots[end].speed;
            let share =
                (along[knot] - along[end]).abs() / (0.5 * rig.wheelbase + speed * speed / rig.limits.mean_accel());
            if speed == 0.0 { share.min(1.0) } else { smoothstep(share) }
        };
        (0..=last).map(|knot| fade(knot, 0) * fade(knot, last)).collect()
    }

    fn take(&mut self, path: &Path, step: &Step) -> Option<()> {
        for (index, knot) in self.knots.iter_mut().enumerate().skip(1) {
            knot.steering = self.model.bounds.clamp(field::STEER, knot.steering + step.steering[index]);
            knot.hitches = step.hitches(path, index);
        }
        redrive(self.model, self.knots, &[]);
        bend_onto(self.model, self.knots, self.end, self.deadline).then_some(())
    }
}
