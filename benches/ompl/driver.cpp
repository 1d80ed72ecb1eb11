// Runs one OMPL planner once on one scenario, and prints the outcome as JSON.
//
// usage: driver SCENARIO.json reeds-shepp|rrt|kpiece SEED SECONDS
// Only the search is timed: not reading, setting up or simplifying.

#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/planners/kpiece/KPIECE1.h>
#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include <chrono>
#include <fstream>
#include <iostream>

#include "scene.hpp"

namespace ob = ompl::base;
namespace oc = ompl::control;
namespace og = ompl::geometric;
using nlohmann::json;
using Planar = ob::SE2StateSpace::StateType;

namespace {

constexpr double kTimeStep = 0.1;
constexpr double kGoalAngle = 0.2;

ob::RealVectorBounds boundsOf(const Scene& scene) {
    ob::RealVectorBounds bounds(2);
    bounds.low = {scene.low.x, scene.low.y};
    bounds.high = {scene.high.x, scene.high.y};
    return bounds;
}

void place(Planar* state, const Pose& pose) {
    state->setXY(pose[0], pose[1]);
    state->setYaw(pose[2] < M_PI ? pose[2] : -M_PI);
}

template <typename Setup>
json timedSolve(Setup& setup, double seconds) {
    setup.setup();
    const auto stop = ob::timedPlannerTerminationCondition(seconds);
    const auto began = std::chrono::steady_clock::now();
    const bool solved = setup.getPlanner()->solve(stop) == ob::PlannerStatus::EXACT_SOLUTION;
    const std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - began;
    return {{"solved", solved}, {"first_solution_ms", taken.count()}};
}

json reedsShepp(const Scene& scene, double seconds) {
    const auto space = std::make_shared<ob::ReedsSheppStateSpace>(scene.wheelbase / std::tan(scene.steer));
    space->setBounds(boundsOf(scene));
    og::SimpleSetup setup(space);
    setup.setStateValidityChecker([&](const ob::State* state) {
        const auto* pose = state->as<Planar>();
        const double noHitch = 0;
        return scene.isFree({pose->getX(), pose->getY()}, pose->getYaw(), &noHitch);
    });
    const auto& information = setup.getSpaceInformation();
    information->setMotionValidator(std::make_shared<ob::ReedsSheppMotionValidator>(information));
    information->setStateValidityCheckingResolution(0.01 * scene.carLength() / space->getMaximumExtent());
    ob::ScopedState<ob::SE2StateSpace> start(space), goal(space);
    place(start.get(), scene.start);
    place(goal.get(), scene.goal);
    setup.setStartAndGoalStates(start, goal);
    const auto planner = std::make_shared<og::RRTConnect>(information);
    planner->setRange(scene.carLength() / 2);
    setup.setPlanner(planner);
    json outcome = timedSolve(setup, seconds);
    if (outcome["solved"]) {
        setup.simplifySolution();
        outcome["length"] = setup.getSolutionPath().length();
    }
    return outcome;
}

// A kinodynamic state is a pose, then a vector of speed, steering and the hitch angles.
const Planar* poseOf(const ob::State* state) { return state->as<ob::CompoundState>()->as<Planar>(0); }
Planar* poseOf(ob::State* state) { return state->as<ob::CompoundState>()->as<Planar>(0); }
double* restOf(const ob::State* state) {
    return state->as<ob::CompoundState>()->as<ob::RealVectorStateSpace::StateType>(1)->values;
}

void placeAtRest(ob::State* state, const Pose& pose) {
    place(poseOf(state), pose);
    std::fill_n(restOf(state), 2, 0.0);
    std::copy(pose.begin() + 3, pose.end(), restOf(state) + 2);
}

// Near the goal in position, heading and hitch angles, at any speed and steering.
class LooseGoal : public ob::GoalSampleableRegion {
public:
    LooseGoal(const ob::SpaceInformationPtr& information, const Scene& scene)
        : GoalSampleableRegion(information), scene_(scene) {
        setThreshold(1);
    }

    double distanceGoal(const ob::State* state) const override {
        const Planar* pose = poseOf(state);
        const Pose& goal = scene_.goal;
        double angle = std::abs(std::remainder(pose->getYaw() - goal[2], 2 * M_PI));
        for (size_t i = 3; i < goal.size(); ++i) angle = std::max(angle, std::abs(restOf(state)[i - 1] - goal[i]));
        const double distance = std::hypot(pose->getX() - goal[0], pose->getY() - goal[1]);
        return std::max(distance / (0.1 * scene_.carLength()), angle / kGoalAngle);
    }

    void sampleGoal(ob::State* state) const override { placeAtRest(state, scene_.goal); }
    [[nodiscard]] unsigned maxSampleCount() const override { return 1; }

private:
    const Scene& scene_;
};

class PoseProjection : public ob::ProjectionEvaluator {
public:
    PoseProjection(const ob::StateSpacePtr& space, double carLength) : ProjectionEvaluator(space) {
        setCellSizes({carLength / 4, carLength / 4, 0.4});
    }

    [[nodiscard]] unsigned getDimension() const override { return 3; }

    void project(const ob::State* state, Eigen::Ref<Eigen::VectorXd> projection) const override {
        projection << poseOf(state)->getX(), poseOf(state)->getY(), poseOf(state)->getYaw();
    }
};

// One Euler step. Speed and steering saturate, so that no control is wasted on breaking a limit.
void propagate(const Scene& scene, const ob::State* from, const double* command, double dt, ob::State* to) {
    const double *rest = restOf(from), heading = poseOf(from)->getYaw();
    double speed = rest[0], turn = speed * std::tan(rest[1]) / scene.wheelbase;
    poseOf(to)->setXY(poseOf(from)->getX() + dt * speed * std::cos(heading),
                      poseOf(from)->getY() + dt * speed * std::sin(heading));
    poseOf(to)->setYaw(std::remainder(heading + dt * turn, 2 * M_PI));
    for (size_t i = 1; i < scene.bodies.size(); ++i) {
        const double sin = std::sin(rest[1 + i]), cos = std::cos(rest[1 + i]);
        const double swing = scene.bodies[i].hitchOffset * turn;
        const double towedTurn = (speed * sin - swing * cos) / scene.bodies[i].length;
        restOf(to)[1 + i] = rest[1 + i] + dt * (turn - towedTurn);
        speed = speed * cos + swing * sin;
        turn = towedTurn;
    }
    restOf(to)[0] = std::clamp(rest[0] + dt * command[0], -scene.reverseSpeed, scene.speed);
    restOf(to)[1] = std::clamp(rest[1] + dt * command[1], -scene.steer, scene.steer);
}

ob::StateSpacePtr kinodynamicSpace(const Scene& scene) {
    const auto poses = std::make_shared<ob::SE2StateSpace>();
    poses->setBounds(boundsOf(scene));
    poses->setSubspaceWeight(1, scene.carLength() / 2);
    const auto rest = std::make_shared<ob::RealVectorStateSpace>();
    rest->addDimension(-scene.reverseSpeed, scene.speed);
    rest->addDimension(-scene.steer, scene.steer);
    for (size_t i = 1; i < scene.bodies.size(); ++i) {
        rest->addDimension(-scene.bodies[i].maxHitchAngle, scene.bodies[i].maxHitchAngle);
    }
    const auto space = std::make_shared<ob::CompoundStateSpace>();
    space->addSubspace(poses, 1);
    space->addSubspace(rest, scene.carLength() / 10);
    space->registerDefaultProjection(std::make_shared<PoseProjection>(space, scene.carLength()));
    return space;
}

json kinodynamic(const Scene& scene, bool useKpiece, double seconds) {
    const auto space = kinodynamicSpace(scene);
    const auto controls = std::make_shared<oc::RealVectorControlSpace>(space, 2);
    // A rate that crosses its whole range within a few steps would only ever saturate.
    const double accel = std::min(scene.accel, 2 * scene.speed), rate = std::min(scene.steerRate, 2 * scene.steer);
    ob::RealVectorBounds bounds(2);
    bounds.low = {-accel, -rate};
    bounds.high = {accel, rate};
    controls->setBounds(bounds);
    oc::SimpleSetup setup(controls);
    setup.setStateValidityChecker([&](const ob::State* state) {
        const Planar* pose = poseOf(state);
        return scene.isFree({pose->getX(), pose->getY()}, pose->getYaw(), restOf(state) + 2);
    });
    setup.setStatePropagator([&](const ob::State* from, const oc::Control* control, double dt, ob::State* to) {
        propagate(scene, from, control->as<oc::RealVectorControlSpace::ControlType>()->values, dt, to);
    });
    const auto& information = setup.getSpaceInformation();
    information->setPropagationStepSize(kTimeStep);
    information->setMinMaxControlDuration(1, 20);
    ob::ScopedState<> start(space);
    placeAtRest(start.get(), scene.start);
    setup.setStartState(start);
    setup.setGoal(std::make_shared<LooseGoal>(information, scene));
    setup.setPlanner(useKpiece ? ob::PlannerPtr(std::make_shared<oc::KPIECE1>(information))
                               : ob::PlannerPtr(std::make_shared<oc::RRT>(information)));
    json outcome = timedSolve(setup, seconds);
    if (outcome["solved"]) outcome["duration"] = setup.getSolutionPath().length();
    return outcome;
}

}  // namespace

int main(int count, char** arguments) try {
    if (count != 5) throw std::runtime_error("usage: driver SCENARIO.json reeds-shepp|rrt|kpiece SEED SECONDS");
    ompl::msg::setLogLevel(ompl::msg::LOG_ERROR);
    ompl::RNG::setSeed(std::stoul(arguments[3]) + 1);
    const Scene scene(json::parse(std::ifstream(arguments[1])));
    const std::string planner = arguments[2];
    const double seconds = std::stod(arguments[4]);
    std::cout << (planner == "reeds-shepp" ? reedsShepp(scene, seconds)
                                           : kinodynamic(scene, planner == "kpiece", seconds))
              << '\n';
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
