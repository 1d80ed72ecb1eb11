//! Writing an admitted trajectory out as the answer.

use super::answer::{Adjusted, AppliedMap};
use super::finish::{Admitted, Candidate, Seam};
use super::sample::{Control, Sample};
use super::setting::Setting;
use crate::affine::{Deformed, Warp};
use crate::geometry::{Shear, Vec2, Vec3, angle_of, direction};
use crate::scenario::{Blend, Deformation, Join, Stats, Summary};
use crate::trajectory::knots::distances;
use crate::vehicle::{Class, Gear, field};

impl Admitted {
    pub fn answer(self, setting: &Setting) -> Adjusted {
        let (model, Candidate { trajectory, seam, solver, joins, .. }) = (&setting.model, &self.candidate);
        let (knots, is_planar) = (&trajectory.knots, !model.layout.has(field::Z));
        let own = trajectory
            .warps
            .iter()
            .map(|(knot, warp)| AppliedMap::new(knots[*knot].t, warp, setting.origin(), is_planar));
        let planned = joins.iter().flat_map(|join| join.deformations.iter().rev()).map(|at| {
            let shear = Shear { point: Vec2::new(at.x, at.y), tangent: direction(at.heading), lambda: at.lambda };
            AppliedMap::new(at.t, &Warp::from(shear), Vec3::zeros(), true)
        });
        let (length, cusps) = (distances(knots)[knots.len() - 1], Gear::changes(knots.iter().map(|knot| knot.speed)));
        let summary =
            Summary { duration: trajectory.end().t, length, cusps, least_distance: self.least_distance, goal: None };
        let elapsed = setting.deadline.elapsed_ms();
        Adjusted {
            trajectory: self.rows.states.iter().map(|state| Sample::new(model, state)).collect(),
            commands: self.rows.commands.iter().map(|held| Control::new(model, held)).collect(),
            summary,
            joins: seam.iter().map(|seam| self.join(setting, seam)).chain(joins.iter().cloned()).collect(),
            stats: Stats { first_solution_ms: elapsed, total_ms: elapsed, ..Stats::default() },
            solver: *solver,
            method: trajectory.method,
            deformations: own.chain(planned).collect(),
            bent: trajectory.bent,
            retimed: trajectory.retimed,
        }
    }

    fn join(&self, setting: &Setting, &Seam { knot, straights: [before, after], gap }: &Seam) -> Join {
        let Deformed { knots, warps, .. } = &self.candidate.trajectory;
        let listed = |(knot, warp): &(usize, Warp)| {
            let (shear, point) = (warp.shear(), warp.line.position + setting.origin());
            Deformation {
                t: knots[*knot].t,
                x: point.x,
                y: point.y,
                heading: angle_of(shear.tangent),
                lambda: shear.lambda,
            }
        };
        let shears = warps.iter().rev().filter(|_| setting.model.layout.class == Class::Two);
        let straight = &knots[knot - before..=knot + after];
        let [from_speed, to_speed] = [0, before + after].map(|end| straight[end].speed.abs());
        let blend = Blend { length: distances(straight)[before + after], from_speed, to_speed };
        Join { t: knots[knot].t, gap, deformations: shears.map(listed).collect(), blend }
    }
}
