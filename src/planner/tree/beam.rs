//! Beam search along a lead: many vehicles side by side, each steering a little differently.
//!
//! A long rig has to swing wide well before a corner, which no controller that looks at one line can know.
//! Here, some of the beam are always out wide, and those that were in the right place survive. A beam of
//! one is plain pursuit of the lead.

use super::extension::Extension;
use super::grow::Grower;
use crate::planner::steering::{BoundaryState, MOST_STEPS};
use crate::vehicle::{Configuration, Gear, Pace, Span};

// Tuned, on generated lanes and mazes.
/// The most that the heading changes in one stride, in radians.
const TURN: f64 = 0.2;
/// The most that the steering changes in one stride, in radians.
const SWERVE: f64 = 0.24;
/// The shares of that by which the successors of a state differ from the one that follows the lead.
const DEPARTURES: [f64; 5] = [0.0, 0.25, -0.25, 1.0, -1.0];
/// The most strides that are taken as one.
const MOST_STRIDES: f64 = 8.0;
/// States that are this many widths of the car apart count as alike.
const ALIKE: f64 = 0.01;

/// What a lead makes of a configuration.
#[derive(Clone, Copy)]
pub struct Bearing {
    /// That which would follow the lead from here.
    pub curvature: f64,
    /// How far along the lead this is, in the lead's own unit.
    pub progress: usize,
    /// How far from the lead.
    pub offset: f64,
    /// How many strides may be taken as one, because the lead runs straight on.
    pub strides: f64,
}

/// How to search.
pub struct Beam<Lead, Width> {
    pub gear: Gear,
    /// The most metres to drive, and the progress to stop at.
    pub reach: f64,
    pub until: usize,
    /// How far behind the foremost state another may fall.
    pub lag: usize,
    /// Given a configuration, its parent's progress and the most strides to take as one; none if it has strayed.
    pub lead: Lead,
    /// The number of states to keep, given the foremost one's progress.
    pub width: Width,
}

#[derive(Clone, Copy)]
struct State {
    config: Configuration,
    bearing: Bearing,
    parent: usize,
    /// The signed length of the move from there.
    length: f64,
}

/// What tells two states apart: where the car's axles and the last trailer's are, and the steering.
type Features = [f32; 7];

impl<Lead: Fn(&Configuration, usize, f64) -> Option<Bearing>, Width: Fn(usize) -> usize> Beam<Lead, Width> {
    /// Takes an `extension` from a node with this `progress` as far as it gets.
    pub fn search(
        &self,
        grower: &mut Grower,
        from: &BoundaryState,
        mut extension: Extension,
        progress: usize,
    ) -> Extension {
        let (rig, sharpest) = (grower.steering.rig, grower.steering.sharpest);
        let stride = (TURN / sharpest).min(rig.longest_step());
        let config = *extension.path.end();
        let Some(bearing) = (self.lead)(&config, progress, 1.0) else { return extension };
        let mut states = vec![State { config, bearing, parent: 0, length: 0.0 }];
        let (mut layer, mut driven, mut successors) = (0..1, 0.0, Vec::new());
        for _ in 0..MOST_STEPS {
            let foremost = states[layer.clone()].iter().map(|state| state.bearing.progress).max().unwrap_or_default();
            if driven >= self.reach || states[layer.start].bearing.progress >= self.until {
                break;
            }
            let (width, speed) = ((self.width)(foremost), from.least_speed_after(rig, driven));
            let swerve = SWERVE.min(rig.steering_rate_at(speed) * stride / speed).min(rig.swerve_within(stride));
            let lock = rig.steer_for(sharpest.min(0.9 * rig.limits.lateral_accel / (speed * speed)));
            // Only a lone vehicle that can stop takes several strides at once.
            let most = if width == 1 && speed == 0.0 { (rig.longest_step() / stride).min(MOST_STRIDES) } else { 1.0 };
            let length = self.gear.sign() * stride * states[layer.start].bearing.strides.min(most);
            successors.clear();
            for parent in layer.clone().filter(|&parent| states[parent].bearing.progress + self.lag >= foremost) {
                let State { config, bearing, .. } = states[parent];
                let within = |steer: f64| steer.clamp(-lock, lock).clamp(config.steer - swerve, config.steer + swerve);
                let (following, mut tried) = (within(rig.steer_for(bearing.curvature)), f64::NAN);
                for departure in &DEPARTURES[..if width == 1 { 1 } else { DEPARTURES.len() }] {
                    let steer =
                        within(if departure.abs() < 1.0 { following } else { config.steer } + departure * swerve);
                    if steer != tried && (steer != following || *departure == 0.0) {
                        tried = steer;
                        let config = rig.step(&config, Span::even(length, steer));
                        if let Some(bearing) = (self.lead)(&config, bearing.progress, most) {
                            successors.push(State { config, bearing, parent, length });
                        }
                    }
                }
            }
            grower.guesses += successors.len() as u64 / 8;
            let first = states.len();
            select(grower, &mut successors, width, &mut states);
            if states.len() == first {
                extension.is_blocked = true;
                break;
            }
            (layer, driven) = (first..states.len(), driven + length.abs());
        }
        let ancestors = std::iter::successors(Some(layer.start), |&index| (index > 0).then(|| states[index].parent));
        let mut chain: Vec<&State> = ancestors.map(|index| &states[index]).collect();
        chain.reverse();
        extension.path.reserve(chain.len());
        for state in &chain[1..] {
            extension.path.push(Pace::even(state.length), state.config);
            extension.length += state.length.abs();
        }
        extension
    }
}

/// Adds to `states` up to `width` successors that are clear: the nearest to the lead, and then again and again
/// the one that is least like those before. Only these are checked for collisions.
fn select(grower: &mut Grower, successors: &mut Vec<State>, width: usize, states: &mut Vec<State>) {
    let (rig, first) = (grower.steering.rig, states.len());
    let mut is_clear = |state: &State, states: &[State]| {
        grower.checker.allows_step(
            &states[state.parent].config,
            Span::even(state.length, state.config.steer),
            &state.config,
        )
    };
    if let [only] = &successors[..] {
        return states.extend_from_slice(if is_clear(only, states) { successors } else { &[] });
    }
    let origin = states[first - 1].config.frame.position;
    let features = |state: &State| -> Features {
        let (frame, steer) = (state.config.frame, state.config.steer);
        let tail = rig.place_body(&state.config, rig.trailers.len()).frame.position;
        let [rear, front, tail] =
            [frame.position, frame.position + rig.wheelbase * frame.direction, tail].map(|at| at - origin);
        [rear.x, rear.y, front.x, front.y, tail.x, tail.y, 0.25 * rig.wheelbase * steer].map(|value| value as f32)
    };
    // Until one is chosen, novelty stands for nearness to the lead.
    let describe =
        |state: &State| (if width > 1 { features(state) } else { Features::default() }, -state.bearing.offset as f32);
    let mut novelties: Vec<(Features, f32)> = successors.iter().map(describe).collect();
    let alike = (ALIKE * rig.width()).powi(2) as f32;
    while states.len() - first < width {
        let Some(best) = (0..novelties.len()).max_by(|&a, &b| novelties[a].1.total_cmp(&novelties[b].1)) else { break };
        let (state, (chosen, novelty)) = (successors.swap_remove(best), novelties.swap_remove(best));
        if states.len() > first && novelty < alike {
            break;
        }
        if is_clear(&state, states) {
            for (other, novelty) in &mut novelties {
                let apart = other.iter().zip(&chosen).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
                *novelty = if states.len() == first { apart } else { novelty.min(apart) };
            }
            states.push(state);
        }
    }
}
