//! Every file in scenarios/, over several seeds.

use serde_json::json;

use super::{example, merged, solve};

/// The most seconds and cusps at `balanced`: a little above what the seeds give.
const BOUNDS: [(&str, f64, usize); 27] = [
    ("angled-parking", 7.5, 0),
    ("baggage-train", 26.4, 0),
    ("bay-parking", 11.9, 1),
    ("boat-ramp", 25.1, 1),
    ("car-park", 10.2, 0),
    ("crosswalk", 20.1, 0),
    ("garage", 14.5, 1),
    ("headland-turns", 66.8, 0),
    ("heavy-hauler", 31.8, 1),
    ("lane-change", 5.6, 0),
    ("maze", 37.2, 0),
    ("milk-run", 46.9, 0),
    ("muddy-field", 28.3, 0),
    ("narrow-gate", 11.8, 0),
    ("one-way-aisles", 22.9, 1),
    ("pallet-pickup", 8.6, 1),
    ("parallel-parking", 12.7, 2),
    ("passing-place", 21.8, 0),
    ("robot-aisles", 25.5, 0),
    ("roundabout", 15.0, 0),
    ("slalom", 15.6, 0),
    ("square-dock", 32.4, 1),
    ("three-point-turn", 12.4, 2),
    ("truck-dock", 34.1, 1),
    ("wagon-into-barn", 36.4, 1),
    ("warehouse", 13.7, 1),
    ("yard-walkway", 23.5, 0),
];

#[test]
fn every_scenario_has_bounds() {
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios")).unwrap() {
        let path = file.unwrap().path();
        assert!(
            path.is_dir() || BOUNDS.iter().any(|(name, ..)| path.file_stem().unwrap() == *name),
            "{}",
            path.display()
        );
    }
}

#[test]
fn balanced_plans_keep_their_bounds() {
    for (name, duration, cusps) in BOUNDS {
        for seed in 0..4 {
            let summary = solve(&merged(example(name), json!({"options": {"seed": seed}}))).summary;
            assert!(summary.duration <= duration && summary.cusps <= cusps, "{name}, seed {seed}: {summary:?}");
        }
    }
}

#[test]
fn first_plans_report_how_their_trees_were_joined() {
    let (mut joins, mut deformed) = (0, 0);
    for (name, ..) in BOUNDS {
        for seed in 0..5 {
            let plan = solve(&merged(example(name), json!({"options": {"seed": seed, "effort": "first"}})));
            assert!(!plan.joins.is_empty() && plan.joins.is_sorted_by_key(|join| join.t), "{name}, seed {seed}");
            for join in &plan.joins {
                let mut times = join.deformations.iter().map(|deformation| deformation.t).chain([join.t]);
                assert!(times.all(|t| (0.0..=plan.summary.duration + 1e-6).contains(&t)), "{name}: {join:?}");
                joins += 1;
                deformed += usize::from(join.deformations.len() == 3 && join.gap.position > 1e-4);
            }
        }
    }
    assert!(10 * deformed >= 7 * joins, "only {deformed} of {joins} joins closed a real gap");
}
