//! Timing a path among things that move.
//!
//! The path is cut into cells, each of which is blocked at some times. A cell that the vehicle would be hit in gets a
//! release time, before which it is not entered. That may keep the vehicle in the cell before for too long, so waits
//! move back along the path until they are safe. Between releases it drives as fast as lets it keep them.

use std::borrow::Cow;

use super::Problem;
use super::timing::kept;
use crate::trajectory::{Pacing, Path, Profile, TimedPath};
use crate::vehicle::{Limits, Rig};
use crate::world::{Berth, Lookout};

/// The length of a cell, in widths of the car. Tuned: the vehicle gives up about one of them, and they cost time.
const CELL: f64 = 0.25;
/// Bounds the cells of a very long path, which get longer instead.
const MOST_CELLS: f64 = 20_000.0;
/// The seconds by which a cell is entered after it is clear, for what the estimate of a time may be out by.
const SPARE: f64 = 0.01;
/// How often the timing may turn out to meet something, beyond once for every few cells.
const ROUNDS: usize = 30;
/// How often it may turn out earlier than a release.
const MISSES: usize = 6;
/// The share of its braking that is counted on under a limit on jerk.
const EASED: f64 = 0.6;
/// The share of the speed that a cell gives room to brake from, below which the vehicle stops instead.
const CRAWL: f64 = 0.25;
const HALVINGS: usize = 7;

type Timed<'p> = (Cow<'p, Path>, Profile);

impl Problem {
    /// The fastest timing if that is clear of the traffic, or else the path's own timetable if that is.
    pub(super) fn time_as_planned<'p>(
        &self,
        lookout: &Lookout,
        preferred: &Limits,
        path: &'p Path,
    ) -> Option<Timed<'p>> {
        let (path, fastest) = self.time_with_pauses(preferred, path)?;
        let is_clear = |lookout: &Lookout, profile: &Profile| self.first_encounter(lookout, &path, profile).is_none();
        // A timetable may be slower than it has to be, for the sake of the soft constraints.
        let (mut wary, has_timetable) = (lookout.clone(), !path.timetable.is_empty());
        let leeway = self.soft.leeway + lookout.lateness;
        wary.berth = Berth { room: wary.berth.room + self.soft.traffic_margin, headway: wary.berth.headway + leeway };
        let is_picky = has_timetable && (self.soft.margin > 0.0 || leeway > 0.0);
        if is_clear(if is_picky { &wary } else { lookout }, &fastest) {
            return Some((path, fastest));
        }
        let speeds = self.speeds_at_ends_of(&path);
        let pacing = has_timetable.then(|| Pacing::of_timetable(&self.rig, &self.rig.limits, &path, speeds))?;
        let paced = fastest.paced(&self.rig, &path, speeds, pacing).filter(|paced| is_clear(lookout, paced));
        let profile = paced.or_else(|| (is_picky && is_clear(lookout, &fastest)).then_some(fastest))?;
        Some((path, profile))
    }

    /// A path with its timing, if that is clear of the traffic without a new schedule.
    pub fn timed_punctually(&self, path: Path) -> Option<TimedPath> {
        let Some(lookout) = self.lookout() else { return self.timed(path) };
        kept(path, |path| self.time_as_planned(&lookout, &self.preferred_on(path), path))
    }

    /// A timing for a vehicle that is nimbler by a factor, where a guess is too clumsy to keep clear as it stands.
    pub fn time_hastily<'p>(&self, path: &'p Path, haste: f64) -> Option<Timed<'p>> {
        let Limits { accel, brake, steer_rate, .. } = self.preferred_limits();
        let mut hasty = self.clone();
        hasty.rig.limits = Limits {
            accel: haste * accel,
            brake: haste * brake,
            steer_rate: haste * haste * steer_rate,
            ..self.rig.limits
        };
        hasty.schedule(&self.lookout()?, &hasty.preferred_limits(), path)
    }

    fn time_with_pauses<'p>(&self, preferred: &Limits, path: &'p Path) -> Option<Timed<'p>> {
        let (path, profile) = self.time_as(preferred, path)?;
        let profile = profile.with_pauses(&path, self.rig.limits.gear_change_time);
        Some((path, profile))
    }

    /// The earliest timing that passes behind whatever it cannot pass ahead of.
    pub(super) fn schedule<'p>(&self, lookout: &Lookout, preferred: &Limits, path: &Path) -> Option<Timed<'p>> {
        let cut = self.in_cells(path);
        let (path, fastest) = self.time_with_pauses(preferred, &cut)?;
        let (speeds, stay) = (self.speeds_at_ends_of(&path), self.stay_after(&path));
        let mut schedule = Schedule::new(lookout, &path, &fastest, stay);
        let mut misses = 0;
        for _ in 0..ROUNDS + path.paces.len() / 8 {
            schedule.settle()?;
            let profile = fastest.paced(&self.rig, &path, speeds, schedule.pacing())?;
            let entries = entries(&path, &profile, stay);
            let conflict = |cell: usize| Some((cell, schedule.clears(cell, [entries[cell], entries[cell + 1]])?));
            let Some((cell, clear)) = (0..schedule.cells.len()).find_map(conflict) else {
                // The cells know nothing of when an excuse ends.
                let is_clear = !lookout.has_excuses() || self.first_encounter(lookout, &path, &profile).is_none();
                return is_clear.then(|| (Cow::Owned(path.into_owned()), profile));
            };
            let release = &mut schedule.cells[cell].release;
            misses += usize::from(*release > clear);
            if misses > MISSES || cell == 0 {
                break;
            }
            *release =
                (clear + SPARE).max(*release + 2.0 * (clear + SPARE - entries[cell]) * f64::from(*release > clear));
        }
        None
    }

    /// With a knot where a start in motion can stop, too.
    fn in_cells(&self, path: &Path) -> Path {
        let (rig, distances) = (&self.rig, path.distances());
        let length = (CELL * rig.width()).max(distances[path.paces.len()] / MOST_CELLS);
        let stop = 1.01 * self.braking_distances()[0];
        path.cut(rig, |index| {
            let (pace, inside) = (path.paces[index], stop - distances[index]);
            let count = (pace.distance() / length - 0.01).ceil();
            let mut cuts: Vec<f64> = (1..count as usize).map(|k| k as f64 / count * pace.distance()).collect();
            let is_new = |other: &f64| (other - inside).abs() > 1e-3 * stop;
            if (0.0..pace.distance()).contains(&inside) && cuts.iter().chain(&[0.0, pace.distance()]).all(is_new) {
                cuts.insert(cuts.partition_point(|&cut| cut < inside), inside);
            }
            cuts.into_iter().map(move |distance| pace.parameter_at(distance))
        })
    }
}

/// When each cell is entered, and when the last is left.
fn entries(path: &Path, profile: &Profile, stay: f64) -> Vec<f64> {
    let spans = (0..path.paces.len()).map(|index| profile.times[index] + profile.wait_before(path, index));
    [0.0].into_iter().chain(spans).chain([profile.duration(), profile.duration() + stay]).collect()
}

/// The start, a span, or the goal. A vehicle that waits before a span is still in the cell before.
#[derive(Default)]
struct Cell {
    blocked: Vec<[f64; 2]>,
    release: f64,
    length: f64,
    /// The least time for which the vehicle stands before it, and the least that it takes.
    pause: f64,
    duration: f64,
    /// The most speed at its end, and the least from which the goal's can be gained.
    ceiling: f64,
    floor: f64,
    /// What the squared speed may gain in it, what it loses as a rule, and what it can lose at most.
    gain: f64,
    loss: f64,
    most_loss: f64,
}

impl Cell {
    /// Whether a vehicle that comes in at `entry` and stops at the end would crawl, unless it sped up first.
    fn hops(&self, entry: f64, exit: f64) -> bool {
        exit == 0.0 && 4.0 * entry * entry < self.loss
    }

    fn time(&self, entry: f64, exit: f64) -> f64 {
        let mean = if self.hops(entry, exit) { self.loss.sqrt() / 4.0 } else { (entry + exit) / 2.0 };
        if self.length == 0.0 { self.duration } else { self.duration.max(self.length / mean) }
    }
}

struct Schedule {
    cells: Vec<Cell>,
    crawl: f64,
}

impl Schedule {
    fn new(lookout: &Lookout, path: &Path, fastest: &Profile, stay: f64) -> Self {
        let (rig, limits, last): (&Rig, _, _) = (lookout.rig, fastest.limits(), path.paces.len());
        let blocked = |from: usize, to: usize, pace: f64| {
            let mut blocked = Vec::new();
            lookout.blocked([&path.knots[from], &path.knots[to]], pace, fastest.times[from], &mut blocked);
            blocked
        };
        let eased = if limits.jerk.is_finite() { EASED } else { 1.0 };
        let span = |index: usize| {
            let (pace, pause) = (path.paces[index], fastest.wait_before(path, index));
            let change = |limits: &Limits, backwards: bool| {
                let [first, last] = [index, index + 1].map(|k| rig.slowing(limits, path.knots[k].curvature, backwards));
                2.0 * pace.distance() * first.min(last)
            };
            Cell {
                blocked: blocked(index, index + 1, pace.start.abs().max(pace.end.abs())),
                length: pace.distance(),
                pause,
                duration: fastest.times[index + 1] - fastest.times[index] - pause,
                ceiling: fastest.speeds[index + 1],
                gain: change(limits, true),
                loss: eased * change(limits, false),
                most_loss: eased.sqrt() * change(&rig.limits, false),
                ..Cell::default()
            }
        };
        let start = Cell { blocked: blocked(0, 0, 0.0), ceiling: fastest.speeds[0], ..Cell::default() };
        let goal = Cell { blocked: blocked(last, last, 0.0), duration: stay, ..Cell::default() };
        let mut cells: Vec<Cell> = [start].into_iter().chain((0..last).map(span)).chain([goal]).collect();
        let mut squared = fastest.speeds[last].powi(2);
        for cell in cells[..=last].iter_mut().rev() {
            cell.floor = squared.max(0.0).sqrt().min(cell.ceiling);
            squared -= eased * cell.gain;
        }
        Self { cells, crawl: CRAWL * (2.0 * limits.brake * CELL * rig.width()).sqrt().min(limits.cruise()) }
    }

    /// When a cell is clear again, if it is blocked at any of these times.
    fn clears(&self, cell: usize, [from, until]: [f64; 2]) -> Option<f64> {
        let blocked = &self.cells[cell].blocked;
        let last = blocked[..blocked.partition_point(|times| times[0] <= until)].last()?;
        (last[1] >= from).then_some(last[1])
    }

    /// Sets the releases that a vehicle would need if it could stop and start at once; none if that is hit too.
    fn settle(&mut self) -> Option<()> {
        let (mut entries, mut cell) = (vec![0.0; self.cells.len()], 0);
        while cell < self.cells.len() {
            let done = entries[cell] + self.cells[cell].duration;
            let left = self.cells.get(cell + 1).map_or(done, |next| next.release.max(done + next.pause));
            if let Some(clear) = self.clears(cell, [entries[cell], left]) {
                (cell > 0 && clear.is_finite()).then_some(())?;
                (self.cells[cell].release, cell) = (clear + SPARE, cell - 1);
            } else {
                cell += 1;
                entries.get_mut(cell).into_iter().for_each(|entry| *entry = left);
            }
        }
        Some(())
    }

    /// The highest speeds from which every release can still be kept.
    fn pacing(&self) -> Pacing {
        let spans = self.cells.len() - 2;
        let latest = self.cells.iter().map(|cell| cell.release).fold(0.0, f64::max);
        let (mut pacing, mut now, mut speed) = (Pacing::free(spans), 0.0, self.cells[0].ceiling);
        for (span, cell) in self.cells[1..=spans].iter().enumerate() {
            now += cell.pause;
            let mut exit = (speed * speed + cell.gain).sqrt().min(cell.ceiling);
            let early = |exit: f64| if now < latest { self.earliness(span + 1, now, [speed, exit]) } else { 0.0 };
            if speed == 0.0 {
                let wait = early(exit).max(cell.release - now);
                if wait > 0.0 && cell.length > 0.0 {
                    now += wait;
                    pacing.departures[span] = now;
                }
            } else if early(exit) > 0.0 {
                let braked = |loss: f64| (speed * speed - loss).max(0.0).sqrt().max(cell.floor).min(exit);
                let gentle = braked(cell.loss);
                let least =
                    if self.can_brake(span + 1, now, [speed, gentle]) { gentle } else { braked(cell.most_loss) };
                let mut bracket = [least, exit];
                for _ in 0..HALVINGS {
                    let middle = (bracket[0] + bracket[1]) / 2.0;
                    bracket[usize::from(early(middle) > 0.0)] = middle;
                }
                exit = if bracket[0] < self.crawl { least } else { bracket[0] };
            }
            if speed < self.cells[span].ceiling || exit < cell.ceiling {
                let entry = if speed > 0.0 && cell.hops(speed, exit) { f64::INFINITY } else { speed };
                pacing.caps[span] = [entry, exit].map(|cap| cap * (1.0 + 1e-9));
                now += cell.time(speed, exit);
            } else {
                now += cell.duration;
            }
            speed = exit;
        }
        pacing
    }

    /// By how much a vehicle would come before a release, if it drove a cell at these speeds and then braked.
    ///
    /// It is taken to coast through one more first. Without that slack, following something would mean hunting.
    fn earliness(&self, first: usize, now: f64, speeds: [f64; 2]) -> f64 {
        self.braking(first, now, speeds, 1)
    }

    fn can_brake(&self, first: usize, now: f64, speeds: [f64; 2]) -> bool {
        self.braking(first, now, speeds, 0) <= 0.0
    }

    fn braking(&self, first: usize, mut now: f64, [entry, mut speed]: [f64; 2], coasted: usize) -> f64 {
        let mut early = 0.0_f64;
        now += self.cells[first].time(entry, speed);
        for (k, cell) in self.cells[first + 1..self.cells.len() - 1].iter().enumerate() {
            if speed == 0.0 {
                break;
            }
            early = early.max(cell.release - now);
            let loss = if k < coasted { 0.0 } else { cell.loss };
            let exit = (speed * speed - loss).max(0.0).sqrt().max(cell.floor).min(cell.ceiling);
            (now, speed) = (now + cell.time(speed, exit), exit);
        }
        early
    }
}
