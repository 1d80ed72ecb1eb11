//! A pose as an argument.

use super::failure::say;

/// Reads `X,Y,HEADING`, with the heading in radians unless it ends in `deg` or `°`.
pub fn parse(text: &str) -> Result<[f64; 3], String> {
    let [x, y, heading] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
        return Err("give x, y and a heading, with decimal points, as in 2,-1.5,90deg".into());
    };
    let number = |text: &str| {
        let parsed = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        parsed.ok_or_else(|| format!("`{text}` is not a number"))
    };
    let heading = heading.to_lowercase();
    let radians = match (heading.strip_suffix("deg").or(heading.strip_suffix('°')), heading.strip_suffix("rad")) {
        (Some(degrees), _) => number(degrees)?.to_radians(),
        (_, Some(radians)) => number(radians)?,
        _ => {
            let radians = number(&heading)?;
            if radians.abs() > 7.0 {
                say(format_args!("warning: the heading {heading} is read as radians; write {heading}deg for degrees"));
            }
            radians
        }
    };
    Ok([number(x)?, number(y)?, radians])
}
