//! Requests that are built as types, with no JSON.

use kinoweld::adjust::{
    self, CorrectRequest, FeedbackRequest, GapFillRequest, RepairRequest, Robot, RobotModel, Target, Via,
};
use kinoweld::{Body, CancellationToken, ErrorCode, Obstacle, World};
use serde_json::json;

use super::support::*;

fn robot() -> Robot {
    let mut robot = Robot::new(RobotModel::Differential);
    (robot.body, robot.limits.speed) = (Some(Body::rectangle(0.4, 0.4, 0.6)), Some(2.1));
    robot
}

#[test]
fn each_request_gives_what_its_json_gives() {
    let given = Differential.drive(Differential.start(2.0), &[leg(15.0, 2.0, 0.0)], 0.05);
    let mut target = Target::default();
    target.y = Some(1.0);
    let correct = CorrectRequest::new(robot(), given.clone(), target);
    let fill = GapFillRequest::new(robot(), given[..100].to_vec(), given[150..].to_vec());
    let world = World::default().with_obstacles([Obstacle::circle([20.0, 0.0], 0.3)]).prepare().unwrap();
    let mut repair = RepairRequest::new(robot(), given.clone(), world);
    repair.via.push(Via::new(10.0, 0.5));
    let mut feedback = FeedbackRequest::new(robot(), given.clone(), given[40].clone());
    feedback.state.y = 0.2;
    let answers = [
        ("correct", json!(correct), adjust::correct(&correct)),
        ("gap-fill", json!(fill), adjust::gap_fill(&fill)),
        ("repair", json!(repair), adjust::repair(&repair)),
        ("feedback", json!(feedback), adjust::feedback(&feedback)),
    ];
    for (operation, request, answer) in answers {
        assert_eq!(
            answer.unwrap().trajectory,
            ask(operation, Differential, request).unwrap().trajectory,
            "{operation}"
        );
    }
}

#[test]
fn a_cancelled_request_says_so() {
    let given = Differential.drive(Differential.start(2.0), &[leg(5.0, 2.0, 0.2)], 0.05);
    let (request, token) = (CorrectRequest::new(robot(), given, Target::default()), CancellationToken::new());
    assert!(token.run(|| adjust::correct(&request)).is_ok());
    token.cancel();
    assert_eq!(token.run(|| adjust::correct(&request)).unwrap_err().code, ErrorCode::Cancelled);
}
