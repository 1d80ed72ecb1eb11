//! Tables of numbers, as spreadsheets and scripts save it.

use super::invalid;
use crate::error::Result;
use crate::scenario::json;

#[derive(Clone)]
pub struct Cell {
    pub line: u64,
    pub column: usize,
    pub text: String,
}

/// The cells of the one row or column, below any title and without the padding around it. There is at least one.
pub fn cells(text: &str) -> Result<Vec<Cell>> {
    let lines: Vec<&str> = text.lines().map(|line| if is_remark(line) { "" } else { line }).collect();
    let first = lines.iter().position(|line| holds_data(line));
    let first =
        first.ok_or_else(|| invalid("this is not JSON or YAML, and it has no row of numbers as a TPCAP case does"))?;
    let filled = || lines[first..].iter().filter(|line| !line.trim().is_empty());
    // Down a column, a comma between two digits is a decimal mark.
    let splits_a_number = |line: &&str| line.trim_matches([',', ' ']).split(',').count() <= 2;
    let is_column = filled().count() >= 7 && filled().all(splits_a_number);
    let delimiter = match delimiter(&lines[first..], 7) {
        ',' if is_column => ';',
        delimiter => delimiter,
    };
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    for (line, text) in (1..).zip(&lines).skip(first) {
        let row = row(line, if is_column { text.trim_matches([',', ' ']) } else { text }, delimiter)?;
        if let Some(pair) = row.windows(2).find(|pair| pair[1].column != pair[0].column + 1) {
            return Err(invalid(format!("line {line}, cell {} is empty; fill it or remove it", pair[0].column + 1)));
        }
        rows.extend((!row.is_empty()).then_some(row));
    }
    if rows.is_empty() {
        return Err(invalid(format!("line {}: its quotation marks hide every number", first + 1)));
    }
    if rows.len() > 1 && rows.iter().any(|row| row.len() > 1) {
        let line = rows[1][0].line;
        return Err(invalid(format!(
            "line {line}: a TPCAP case is one row or one column of numbers, but this is a table"
        )));
    }
    Ok(rows.into_iter().flatten().collect())
}

/// What stands between the cells of these lines, the first of which has at least `fewest`.
pub fn delimiter(lines: &[&str], fewest: usize) -> char {
    let filled = || lines.iter().filter(|line| !line.trim().is_empty());
    let marked = [';', '\t', '|'].into_iter().find(|&mark| filled().any(|line| line.contains(mark)));
    let words = lines[0].split_whitespace().filter(|word| !word.starts_with(',') && !word.ends_with(','));
    marked.unwrap_or(if words.count() >= fewest && !lines[0].contains(" ,") { ' ' } else { ',' })
}

/// The cells of a line that are not empty. A run of spaces is one delimiter.
pub fn row(line: u64, text: &str, delimiter: char) -> Result<Vec<Cell>> {
    // Making a reader takes many times as long as splitting a line.
    let record = if text.contains('"') {
        let mut reader = csv::ReaderBuilder::new();
        reader.has_headers(false).flexible(true).delimiter(delimiter as u8).buffer_capacity(256);
        let record = reader.from_reader(text.as_bytes()).into_records().next().transpose();
        record.map_err(|error| invalid(format!("line {line}: {error}")))?.unwrap_or_default()
    } else {
        text.split(delimiter).collect()
    };
    let texts = record.iter().map(|text| text.trim().trim_matches('"'));
    let placed = (1..).zip(texts.filter(|text| delimiter != ' ' || !text.is_empty()));
    Ok(placed
        .filter(|(_, text)| !text.is_empty())
        .map(|(column, text)| Cell { line, column, text: text.into() })
        .collect())
}

fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with('#') && !holds_data(line)
}

/// Whether a line has numbers, unlike a title or a header. Its first cell may be faulty.
pub fn holds_data(line: &str) -> bool {
    let is_numeric = |cell: &&str| {
        let unsigned = cell.trim_start_matches(|c: char| c.is_whitespace() || "\"'+-−.".contains(c));
        unsigned.starts_with(|c: char| c.is_ascii_digit())
    };
    let cells = || line.split([',', ';', '\t', '|']).filter(|cell| !cell.trim().is_empty());
    cells().next().as_ref().is_some_and(is_numeric)
        || begins_with_error(line)
        || cells().filter(is_numeric).count() >= 6
}

pub fn numbers(cells: &[Cell]) -> Result<Vec<f64>> {
    let mut marks = Marks::default();
    cells.iter().try_for_each(|cell| marks.note(cell))?;
    cells.iter().map(|cell| marks.number(cell)).collect()
}

/// The first cell of a table that had a comma, and the first that had a point.
#[derive(Default)]
pub struct Marks([Option<Cell>; 2]);

impl Marks {
    fn note(&mut self, cell: &Cell) -> Result<()> {
        for (first, _) in self.0.iter_mut().zip([',', '.']).filter(|(_, mark)| cell.text.contains(*mark)) {
            first.get_or_insert_with(|| cell.clone());
        }
        let [Some(comma), Some(point)] = &self.0 else { return Ok(()) };
        Err(invalid(format!(
            "{} has a comma and {} has a point, so one may separate thousands; use one decimal mark and no other",
            comma.described(),
            point.described()
        )))
    }

    pub fn number(&mut self, cell: &Cell) -> Result<f64> {
        self.note(cell)?;
        let parsed = cell.text.replace(',', ".").replace('−', "-").parse::<f64>().ok();
        parsed
            .filter(|number| number.is_finite())
            .ok_or_else(|| invalid(format!("{} is not a number", cell.described())))
    }
}

/// The names in the line of this index, of which there are at least `fewest`, and the delimiter of the rows below it.
pub fn header(lines: &[&str], index: usize, fewest: usize) -> Result<(Vec<Cell>, char)> {
    let text = lines[index];
    let names = text.trim_start().strip_prefix(['#', '%']).unwrap_or(text);
    let own = delimiter(&[names], fewest);
    // A unit in brackets has a space before it, which is no sign of spaces between cells.
    let own = if own == ' ' && names.contains(',') { ',' } else { own };
    // A comment need not be separated as the rows are.
    let first_row = lines[index + 1..].iter().find(|row| !is_comment(row) && !row.trim().is_empty());
    let of_rows = first_row.filter(|_| is_comment(text)).map_or(own, |row| delimiter(&[row], fewest));
    Ok((row(index as u64 + 1, names, own)?, of_rows))
}

/// A row's cells in these columns. An empty row has none.
pub fn pick(row: Vec<Cell>, columns: &[usize], last_column: usize) -> Result<Vec<Cell>> {
    let Some(last) = row.last() else { return Ok(Vec::new()) };
    check_width(last, last_column)?;
    let cell = |&column: &usize| {
        let cell = row.iter().find(|cell| cell.column == column).cloned();
        cell.ok_or_else(|| invalid(format!("line {}, cell {column} is empty; fill it, or remove the line", last.line)))
    };
    columns.iter().map(cell).collect()
}

/// Refuses a row whose `last` cell is to the right of the table.
pub fn check_width(last: &Cell, last_column: usize) -> Result<()> {
    if last.column > last_column {
        let hint = "are commas both separators and decimal marks?";
        return Err(invalid(format!("{} is beyond the table's last column; {hint}", last.described())));
    }
    Ok(())
}

pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%']) && !begins_with_error(line)
}

/// Whether the first cell is a spreadsheet's error in any language, such as `#DIV/0!` or `#N/A`, or a number that did not fit.
pub fn begins_with_error(line: &str) -> bool {
    let (cell, rest) = line.trim().split_at(line.trim().find([',', ';', '\t', '|', ' ']).unwrap_or(line.trim().len()));
    let Some(name) = cell.strip_prefix('#') else { return false };
    let is_named = name.contains(char::is_uppercase)
        && !name.contains(char::is_lowercase)
        && (name.ends_with(['!', '?']) || ["N/A", "N/D", "N/B", "NV"].contains(&name));
    let is_too_wide = name.len() > 2
        && name.chars().all(|mark| mark == '#')
        && rest.starts_with([',', ';', '\t'])
        && rest.contains(|c: char| c.is_ascii_digit());
    is_named || is_too_wide
}

pub fn starts_the_data(line: &str) -> bool {
    holds_data(line) && !is_comment(line)
}

impl Cell {
    pub fn described(&self) -> String {
        format!("`{}` in line {}, cell {}", json::excerpt(&self.text), self.line, self.column)
    }
}
