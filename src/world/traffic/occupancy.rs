//! The times at which movers are on the ground that a short move sweeps.

use super::swept::Swept;
use super::{Berth, Lookout, Piece};
use crate::vehicle::Configuration;
use crate::world::Stride;

/// The share of the time since the start by which a vehicle may be late at most.
const LATEST: f64 = 0.3;

impl Lookout<'_> {
    /// Sets `blocked` to the rising, disjoint intervals in which a move of `pace` metres is not clear, `after` a time.
    pub fn blocked(&self, [from, to]: [&Configuration; 2], pace: f64, after: f64, blocked: &mut Vec<[f64; 2]>) {
        blocked.clear();
        self.each_passing([from, to], (pace, after), |piece, passing| {
            let Some(mut full) = passing(self.berth, piece.slop) else { return };
            if let Some(excuse) = self.excuse_at(piece.mover, from.frame.position) {
                blocked.extend(passing(excuse.berth, 0.0));
                full[0] = full[0].max(excuse.until.next_up());
                if full[0] > full[1] || full[0] == f64::INFINITY {
                    return;
                }
            }
            blocked.push([full[0] - self.lateness_at(full[0]), full[1]]);
        });
        merge(blocked);
    }

    pub fn lateness_at(&self, t: f64) -> f64 {
        self.lateness.min(LATEST * t.max(0.0))
    }

    /// Each mover that is in the way of a rig that stands at time 0, and until when it would be.
    pub(super) fn in_the_way(&self, config: &Configuration) -> Vec<(usize, f64)> {
        let mut all = self.passers(config);
        all.retain(|(_, [from, _])| *from <= 0.0);
        all.into_iter().map(|(mover, [_, until])| (mover, until)).collect()
    }

    /// Each mover that ever comes too near a rig that stands, once for each interval in which it is.
    pub fn passers(&self, config: &Configuration) -> Vec<(usize, [f64; 2])> {
        let mut all: Vec<(usize, [f64; 2])> = Vec::new();
        self.each_passing([config; 2], (0.0, 0.0), |piece, passing| {
            all.extend(passing(self.berth, piece.slop).map(|times| (piece.mover, times)));
        });
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        all.dedup_by(|later, earlier| later.0 == earlier.0 && absorbs(&mut earlier.1, later.1));
        all
    }

    /// Visits the pieces near each body's move `after` a time, each with when it is within a berth and some more metres.
    fn each_passing(
        &self,
        [from, to]: [&Configuration; 2],
        (pace, after): (f64, f64),
        mut visit: impl FnMut(&Piece, &dyn Fn(Berth, f64) -> Option<[f64; 2]>),
    ) {
        let times = [self.epoch + after - self.berth.headway, f64::INFINITY];
        for (body, (first, last)) in self.rig.bodies.iter().zip(self.rig.place(from).zip(self.rig.place(to))) {
            let (stride, mut swept) = (Stride::new(&first, &last, pace), None);
            self.traffic.near(&stride.bounds(body).grown(self.berth.room.max(0.0)), times, |piece| {
                let swept = &*swept.get_or_insert_with(|| Swept::new(body, &stride));
                visit(piece, &|berth, more| {
                    let berth = self.narrowed(piece.mover, berth);
                    let [from, until] = swept.passing(&self.traffic.movers[piece.mover], piece, berth.room + more)?;
                    let times = [from - self.epoch - berth.headway, until - self.epoch + berth.headway];
                    (times[1] >= after).then_some(times)
                });
            });
        }
    }
}

/// Extends an interval by one that begins no earlier, if they meet.
fn absorbs(earlier: &mut [f64; 2], later: [f64; 2]) -> bool {
    let meets = later[0] <= earlier[1] + 1e-9;
    if meets {
        earlier[1] = earlier[1].max(later[1]);
    }
    meets
}

fn merge(intervals: &mut Vec<[f64; 2]>) {
    intervals.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    intervals.dedup_by(|later, earlier| absorbs(earlier, *later));
}
