//! Files saved with a release open, whole, in every later one. Add files here; never change them.

use kinoweld::{Plan, Scenario};
use serde_json::Value;

/// Whether everything in `saved` is still in `now`, which may have gained fields.
fn is_kept(saved: &Value, now: &Value) -> bool {
    match saved {
        Value::Object(fields) => fields.iter().all(|(name, field)| is_kept(field, &now[name])),
        Value::Array(items) => now
            .as_array()
            .is_some_and(|now| now.len() == items.len() && items.iter().zip(now).all(|(a, b)| is_kept(a, b))),
        _ => saved == now,
    }
}

#[test]
fn release_0_1_opens_whole_and_its_plan_is_still_admissible() {
    let saved = [include_str!("0.1-scenario.json"), include_str!("0.1-plan.json")];
    let (scenario, plan) = (Scenario::from_json(saved[0]).unwrap(), Plan::from_json(saved[1]).unwrap());
    for (saved, now) in saved.into_iter().zip([serde_json::to_value(&scenario), serde_json::to_value(&plan)]) {
        assert!(is_kept(&serde_json::from_str(saved).unwrap(), &now.unwrap()), "{saved}");
    }
    assert_eq!(kinoweld::verify(&scenario, &plan).unwrap().violations, []);
}
