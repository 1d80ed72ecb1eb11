//! The outlines of the equal cells of a grid.

/// A corner of a cell: its column and row.
pub type Corner = [usize; 2];

/// A region that has one run of cells in each of its rows, and so no holes.
struct Region {
    value: u8,
    /// The columns at which its latest run begins and ends.
    run: [usize; 2],
    /// Its left and right side, from its first row on.
    sides: [Vec<Corner>; 2],
}

impl Region {
    fn continued(mut self, run: [usize; 2], row: usize) -> Self {
        for ((side, before), now) in self.sides.iter_mut().zip(self.run).zip(run) {
            if before != now {
                side.extend([[before, row], [now, row]]);
            }
        }
        Self { run, ..self }
    }

    fn closed(self, row: usize) -> Vec<Corner> {
        let [left, right] = self.sides;
        right.into_iter().chain([[self.run[1], row], [self.run[0], row]]).chain(left.into_iter().rev()).collect()
    }
}

/// Covers the cells whose `value` is not 0 with simple polygons of one value each, which do not overlap.
///
/// Stops at the first that `visit` refuses.
pub fn outlines<E>(
    [width, height]: [usize; 2],
    value: impl Fn(usize, usize) -> u8,
    mut visit: impl FnMut(u8, Vec<Corner>) -> Result<(), E>,
) -> Result<(), E> {
    let (mut growing, mut values) = (Vec::<Region>::new(), vec![0; width]);
    for row in 0..height {
        values.iter_mut().enumerate().for_each(|(column, cell)| *cell = value(column, row));
        let (mut below, mut end) = (std::mem::take(&mut growing).into_iter().peekable(), 0);
        for cells in values.chunk_by(u8::eq) {
            let (run, value) = ([end, end + cells.len()], cells[0]);
            end = run[1];
            let joins = |region: &Region| region.value == value && region.run[0] < run[1] && run[0] < region.run[1];
            while let Some(ended) = below.next_if(|region| !joins(region) && region.run[1] <= run[1]) {
                visit(ended.value, ended.closed(row))?;
            }
            match below.next_if(joins) {
                Some(region) => growing.push(region.continued(run, row)),
                None if value != 0 => growing.push(Region { value, run, sides: run.map(|column| vec![[column, row]]) }),
                None => {}
            }
        }
        below.try_for_each(|ended| visit(ended.value, ended.closed(row)))?;
    }
    growing.into_iter().try_for_each(|ended| visit(ended.value, ended.closed(height)))
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::geometry::{Vec2, polygon};

    fn rings(size: [usize; 2], value: impl Fn(usize, usize) -> u8) -> Vec<(u8, Vec<Vec2>)> {
        let mut rings = Vec::new();
        let keep = |value, ring: Vec<Corner>| {
            rings.push((value, ring.iter().map(|&[x, y]| Vec2::new(x as f64, y as f64)).collect()));
            Ok::<_, ()>(())
        };
        outlines(size, value, keep).unwrap();
        rings
    }

    #[test]
    fn each_cell_is_in_one_outline_of_its_value() {
        let mut rng = SmallRng::seed_from_u64(3);
        for _ in 0..50 {
            let cells: [[u8; 11]; 9] = rng.random::<[[u8; 11]; 9]>().map(|row| row.map(|any| (any % 6).min(2)));
            let rings = rings([11, 9], |column, row| cells[row][column]);
            for (column, row) in (0..11).flat_map(|column| (0..9).map(move |row| (column, row))) {
                let middle = Vec2::new(column as f64 + 0.5, row as f64 + 0.5);
                let found = rings.iter().filter(|(_, ring)| polygon::contains(ring, middle)).map(|ring| ring.0);
                assert!(found.eq(Some(cells[row][column]).filter(|&value| value != 0)), "{cells:?}");
            }
        }
    }

    #[test]
    fn a_slanting_band_is_one_outline_and_a_frame_is_two() {
        assert_eq!(rings([30, 20], |column, row| (row..row + 4).contains(&column).into()).len(), 1);
        assert_eq!(rings([8, 8], |column, row| (column % 7 == 0 || row % 7 == 0).into()).len(), 2);
    }
}
