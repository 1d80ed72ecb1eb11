//! The tracks of people as a table, with an id, a time, x and y in each row.

use rustc_hash::FxHashMap;

use super::columns::{self, Column, LENGTHS, TIMES};
use super::invalid;
use super::table::{self, Cell, Marks, is_comment};
use crate::error::Result;
use crate::files::counted;
use crate::limits;
use crate::scenario::{MovingBody, MovingObstacle, TrackPoint, check, json};

/// That of a person, in metres.
pub const RADIUS: f64 = 0.3;
/// A first time later than this is a date, and not on a plan's clock.
const DATE: f64 = 1e8;
const ADVICE: &str = "give four columns, id, time, x and y, or a header that names them";

/// What each column may be called, in order of preference.
const IDS: &[&str] = &[
    "id",
    "trackid",
    "objectid",
    "personid",
    "pedestrianid",
    "pedid",
    "agentid",
    "obstacleid",
    "track",
    "person",
    "pedestrian",
    "ped",
    "agent",
    "object",
    "name",
];
const TIMESTAMPS: &[&str] = &["t", "time", "timestamp", "stamp", "seconds"];
const XS: &[&str] = &["x", "posx", "positionx", "xpos", "xposition", "px"];
const YS: &[&str] = &["y", "posy", "positiony", "ypos", "yposition", "py"];

/// Where the cells are.
struct Layout {
    /// Lines above the first sample.
    skipped: usize,
    delimiter: char,
    /// Of the id, the time, x and y.
    columns: [Column; 4],
    last_column: usize,
}

/// A disc for each id, in the order in which they first occur. Each is gone after its last row.
pub fn read(text: &str, radius: f64, warn: &dyn Fn(String)) -> Result<Vec<MovingObstacle>> {
    let lines: Vec<&str> = text.lines().collect();
    let layout = Layout::of_header(&lines)?.map_or_else(|| Layout::of_bare(&lines), Ok)?;
    let (mut places, mut tracks) = (FxHashMap::default(), Vec::<Vec<(u64, TrackPoint)>>::new());
    let (mut marks, mut samples) = (Marks::default(), 0);
    for (line, text) in (1..).zip(&lines).skip(layout.skipped).filter(|(_, text)| !is_comment(text)) {
        let Some([id, numbers @ ..]) = layout.pick(table::row(line, text, layout.delimiter)?)? else { continue };
        if table::begins_with_error(&id.text) {
            return Err(invalid(format!("{} is no id; mend its formula", id.described())));
        } else if ["total", "sum"].contains(&id.text.to_lowercase().as_str()) {
            return Err(invalid(format!("{} looks like a row of totals; remove it, or rename the id", id.described())));
        }
        let mut number = |k: usize| Ok(marks.number(&numbers[k])? * layout.columns[k + 1].scale.unwrap_or(1.0));
        let point = TrackPoint::new(number(0)?, number(1)?, number(2)?);
        let place = *places.entry(id.text).or_insert(tracks.len());
        tracks.resize_with(tracks.len().max(place + 1), Vec::new);
        tracks[place].push((line, point));
        samples += 1;
        check::count("", tracks.len(), limits::MOVERS, "ids")?;
        check::count("", samples, limits::TRACK_SAMPLES, "samples")?;
    }
    let first = tracks.iter().flatten().map(|(_, point)| point.t).reduce(f64::min);
    match first.ok_or_else(|| invalid(format!("there is no sample below the header in line {}", layout.skipped)))? {
        DATE.. => Err(invalid("the times are dates; give seconds from when the vehicle is to set off")),
        _ => {
            if samples > 1 && tracks.len() == samples {
                warn(
                    "every id has only one row, and so is there for only an instant; is the first column a row number?"
                        .into(),
                );
            }
            let disc = |track| Ok(MovingObstacle::new(MovingBody::disc(radius), in_order(track)?).leaving());
            tracks.into_iter().map(disc).collect()
        }
    }
}

/// Whether a table has a header that names the columns of tracks, or else several rows of four cells.
#[cfg(feature = "cli")]
pub fn are_in(text: &str) -> bool {
    let lines: Vec<&str> = text.lines().take(40).collect();
    let has_rows = |layout: Layout| lines[layout.skipped..].iter().filter(|line| !line.trim().is_empty()).count() > 1;
    !matches!(Layout::of_header(&lines), Ok(None)) || Layout::of_bare(&lines).is_ok_and(has_rows)
}

/// By time, and without rows that are given twice.
fn in_order(mut track: Vec<(u64, TrackPoint)>) -> Result<Vec<TrackPoint>> {
    track.sort_by(|a, b| a.1.t.total_cmp(&b.1.t));
    track.dedup_by(|later, earlier| later.1 == earlier.1);
    if let Some([(first, _), (second, _)]) = track.windows(2).find(|pair| pair[0].1.t == pair[1].1.t) {
        return Err(invalid(format!(
            "lines {first} and {second} have one id in two places at the same time; remove one"
        )));
    }
    Ok(track.into_iter().map(|(_, point)| point).collect())
}

/// Whether a line is a sample, unlike a title, a header or a row of units. Its id may be a word.
fn has_numbers(line: &str) -> bool {
    let is_numeric = |cell: &&str| {
        cell.trim_matches(['"', '\''])
            .trim_start_matches(['-', '−', '+', '.'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    !is_comment(line)
        && line.split([',', ';', '\t', '|', ' ']).filter(is_numeric).count() >= 3
        && table::row(0, line, table::delimiter(&[line], 4)).is_ok_and(|row| row.len() >= 3)
}

impl Layout {
    /// By the first line that names x and y. It may be a comment, as NumPy writes it.
    fn of_header(lines: &[&str]) -> Result<Option<Self>> {
        for index in 0..lines.iter().take_while(|line| !has_numbers(line)).count() {
            let (header, delimiter) = table::header(lines, index, 4)?;
            let next = lines
                .get(index + 1)
                .filter(|line| !has_numbers(line) && !is_comment(line) && !table::begins_with_error(line));
            let units = next.map_or(Ok(Vec::new()), |line| table::row(index as u64 + 2, line, delimiter))?;
            let find = |names, known| columns::find(&header, &units, names, known);
            let (Some(x), Some(y)) = (find(XS, LENGTHS)?, find(YS, LENGTHS)?) else { continue };
            let required = |column: Option<Column>, what: &str| {
                column.ok_or_else(|| invalid(format!("the header in line {} has no {what}", index + 1)))
            };
            let id = required(columns::find(&header, &[], IDS, &[])?, "`id`; add one for each person")?;
            let t = required(find(TIMESTAMPS, TIMES)?, "`time`; give seconds, and not the numbers of frames")?;
            let (skipped, last_column) = (index + 1 + usize::from(!units.is_empty()), header[header.len() - 1].column);
            return Ok(Some(Self { skipped, delimiter, columns: [id, t, x, y], last_column }));
        }
        Ok(None)
    }

    fn of_bare(lines: &[&str]) -> Result<Self> {
        let skipped = lines.iter().position(|line| has_numbers(line));
        let skipped = skipped.ok_or_else(|| invalid(format!("there is no row of numbers; {ADVICE}")))?;
        let delimiter = table::delimiter(&lines[skipped..=skipped], 4);
        for (line, text) in (1..).zip(&lines[..skipped]).filter(|(_, text)| !is_comment(text)) {
            if table::row(line, text, delimiter)?.len() >= 4 {
                return Err(invalid(format!("line {line}, `{}`, names no `x` and `y`; {ADVICE}", json::excerpt(text))));
            }
        }
        let first = table::row(skipped as u64 + 1, lines[skipped], delimiter)?;
        let cells: &[Cell; 4] = first[..]
            .try_into()
            .map_err(|_| invalid(format!("line {} has {}; {ADVICE}", skipped + 1, counted(first.len(), "cell"))))?;
        let columns = cells.each_ref().map(|cell| Column { index: cell.column, scale: None });
        Ok(Self { skipped, delimiter, columns, last_column: cells[3].column })
    }

    /// None for an empty row.
    fn pick(&self, row: Vec<Cell>) -> Result<Option<[Cell; 4]>> {
        Ok(table::pick(row, &self.columns.map(|column| column.index), self.last_column)?.try_into().ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tracks(text: &str) -> Result<Vec<Vec<[f64; 3]>>> {
        let points =
            |obstacle: MovingObstacle| obstacle.track.iter().map(|point| [point.t, point.x, point.y]).collect();
        Ok(read(text, RADIUS, &|warning| panic!("{warning}"))?.into_iter().map(points).collect())
    }

    #[test]
    fn tables_are_read_as_people_save_them() {
        for text in [
            "id,time,x,y\n7,0,1.5,2\n9,0.5,-3,4\n7,1,2.5,2\n",
            "7,0,1.5,2\n9,0.5,-3,4\n7,1,2.5,2",
            "Gate 3, morning\n\nID;Time [s];X [m];Y [m]\n7;0;1,5;2\n;;;\n9;0,5;-3;4\n7;1;2,5;2\n",
            "# t x y id\n1 2.5 2 Ann\n0.5 -3 4 Bo\n0 1.5 2 Ann\n",
            "frame\ttrack_id\ttimestamp_ms\tx\ty\tspeed\n\t\t\tcm\tcm\t\n1\ta\t0\t150\t200\t1\n2\tb\t500\t-300\t400\t1\n3\ta\t1000\t250\t200\t1\n",
            "\"first walker\",0,1.5,2\nsecond,0.5,-3,4\n\"first walker\",1,2.5,2\n\"first walker\",1,2.5,2\n",
        ] {
            assert_eq!(
                tracks(text).unwrap(),
                [vec![[0.0, 1.5, 2.0], [1.0, 2.5, 2.0]], vec![[0.5, -3.0, 4.0]]],
                "{text}"
            );
        }
    }

    #[test]
    fn what_is_ambiguous_is_refused_with_its_place() {
        for (text, cause) in [
            ("id,frame,x,y\n1,10,0,0\n", "no `time`"),
            ("time,x,y\n1,0,0\n", "no `id`"),
            ("id,t,x,y\n1,0,0,0\n1,0,5,0\n", "lines 2 and 3"),
            ("id,t,x,y\n1,0,,0\n", "line 2, cell 3 is empty"),
            ("id,t,x (ft),y\n1,0,0,0\n", "unit"),
            ("id,t,x,y\n1,1790000000,0,0\n", "dates"),
            ("id,t,x,y\n1,0,5,1,5,2\n", "decimal marks"),
            ("1,0,5,1,7\n", "5 cells"),
            ("id,t,x,y\n", "no sample"),
        ] {
            let detail = tracks(text).unwrap_err().detail;
            assert!(detail.contains(cause), "{text}: {detail}");
        }
    }
}
