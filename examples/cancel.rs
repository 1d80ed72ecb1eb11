//! Stops a long search from another thread.

use std::thread;
use std::time::Duration;

use kinoweld::{CancellationToken, Effort, Error, ErrorCode, Scenario};

fn main() -> Result<(), Error> {
    let mut scenario = Scenario::from_json(include_str!("../scenarios/truck-dock.json"))?;
    (scenario.options.effort, scenario.options.time_limit) = (Effort::Best, 600.0);

    let token = CancellationToken::new();
    let stop_button = token.clone();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        stop_button.cancel();
    });
    match token.run(|| kinoweld::plan(&scenario)) {
        Err(error) if error.code == ErrorCode::Cancelled => println!("cancelled"),
        planned => println!("{:.1} s", planned?.summary.duration),
    }
    Ok(())
}
