//! The experiments of Quang-Cuong Pham, "Affine trajectory correction for nonholonomic mobile robots".
//!
//! `cargo run --release --example paper -- FOLDER` draws each into FOLDER and prints its figures.

mod applications;
mod corrections;
// The forward equations that make up trajectories for the tests do so here too.
#[allow(dead_code)]
#[path = "../../tests/adjust/drive.rs"]
mod drive;
mod feedback;
mod figure;

use std::path::PathBuf;

use figure::Figure;

type Outcome<T = Figure> = Result<T, Box<dyn std::error::Error>>;
type Experiment = (&'static str, &'static str, fn() -> Outcome);

const EXPERIMENTS: [Experiment; 11] = [
    ("unicycle", "Unicycle: any position by one map", corrections::unicycle),
    ("position", "Car: position by one shear", corrections::position),
    ("heading", "Car: heading alone by one shear", corrections::heading),
    ("two-shears", "Car: any position by two shears", corrections::two_shears),
    ("three-shears", "Car: any pose by three shears", corrections::three_shears),
    ("underwater", "Under water: from above, and from the side", corrections::underwater),
    ("trailers", "Two trailers, moved to the next slot", applications::trailers),
    ("obstacle", "Unicycle: an unforeseen obstacle", applications::obstacle),
    ("doorway", "Car: through a doorway", applications::doorway),
    ("gap", "Car: a gap filled", applications::gap),
    ("feedback", "Feedback under noisy commands", feedback::study),
];

fn main() -> Outcome<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give the folder to draw into")?);
    std::fs::create_dir_all(&folder)?;
    for (name, title, experiment) in EXPERIMENTS {
        println!("{title}");
        std::fs::write(folder.join(format!("paper-{name}.svg")), experiment()?.to_svg(title))?;
    }
    Ok(())
}
