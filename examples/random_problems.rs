//! Writes random solvable scenarios: `cargo run --example random_problems -- KIND COUNT FOLDER`.

#[path = "../tests/planning/generate/mod.rs"]
mod generate;

use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (problem, count, folder): (fn(u64) -> serde_json::Value, _, _) = match arguments.as_slice() {
        [kind, count, folder] if kind == "cars" => (generate::car_problem, count, folder),
        [kind, count, folder] if kind == "rigs" => (generate::rig_problem, count, folder),
        [kind, count, folder] if kind == "hard" => (generate::hard_problem, count, folder),
        [kind, count, folder] if kind == "jobs" => (generate::job_problem, count, folder),
        [kind, count, folder] if kind == "machines" => (generate::machine_problem, count, folder),
        [kind, count, folder] if kind == "busy" => (generate::busy_problem, count, folder),
        [kind, count, folder] if kind == "lanes" => (|seed| generate::lane_problem(seed).0, count, folder),
        [kind, count, folder] if kind == "sites" => (generate::site_problem, count, folder),
        [kind, count, folder] if kind == "fleets" => (generate::fleet_problem, count, folder),
        _ => {
            return Err(
                "usage: random_problems cars|rigs|hard|jobs|machines|busy|lanes|sites|fleets COUNT FOLDER".into()
            );
        }
    };
    std::fs::create_dir_all(folder)?;
    for seed in 0..count.parse()? {
        let path = format!("{folder}/{}-{seed:04}.json", arguments[0]);
        let mut file = std::fs::File::create_new(&path).map_err(|error| format!("{path}: {error}"))?;
        file.write_all(problem(seed).to_string().as_bytes())?;
    }
    Ok(())
}
