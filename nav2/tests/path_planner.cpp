// The plugin without ROS.

#include "../src/path_planner.hpp"

#include <algorithm>
#include <cmath>

#include "../../c/tests/check.hpp"

using namespace kinoweld_nav2;

namespace {

// 12 by 6 m in cells of 10 cm, from (-1, -3). A pillar stands a little to the left of the x axis.
CostMap hall() {
    CostMap map{120, 60, 0.1, -1, -3, std::vector<unsigned char>(size_t{120} * 60)};
    for (size_t row = 27; row < 37; row++) std::fill_n(&map.costs[row * 120 + 60], 10, 254);
    return map;
}

Query across() {
    Query query;
    query.footprint = {{0.45, 0.28}, {0.45, -0.28}, {-0.45, -0.28}, {-0.45, 0.28}};
    query.start = {1, 0, 0};
    query.goal = {10, 0, 0};
    return query;
}

Settings of_model(const char* model) {
    Settings settings;
    settings.model = model;
    settings.wheelbase = 0.6;
    settings.minimum_turning_radius = 0.9;
    settings.max_planning_time = 300;
    return settings;
}

// The y at which a path passes the pillar.
double side(const std::vector<Pose>& path) {
    return std::find_if(path.begin(), path.end(), [](const Pose& pose) { return pose.x > 5.5; })->y;
}

void each_kind_of_robot_passes_the_pillar() {
    Settings car = of_model("car"), rig = car;
    car.axle_offset = -0.3;
    rig.trailers = {0.5, 0.8, 0.5, 0.2, 0.5, 1.1};
    for (const Settings& settings : {of_model("differential"), car, rig}) {
        Query query = across();
        query.hitch_angles.assign(settings.trailers.size() / 6, 0.3);
        const std::vector<Pose> path = PathPlanner(settings).plan(hall(), query);
        CHECK(std::hypot(path.front().x - 1, path.front().y) < 1e-9 &&
              std::hypot(path.back().x - 10, path.back().y) < 0.06);
        CHECK(side(path) < -0.3 - 0.28);
        for (size_t k = 1; k < path.size(); k++) {
            CHECK(std::hypot(path[k].x - path[k - 1].x, path[k].y - path[k - 1].y) < 0.2);
        }
    }
}

void cusps_and_spins_have_poses() {
    Query query = across();
    query.goal = {1, 0.6, 0};
    const std::vector<Pose> shunt = PathPlanner(of_model("car")).plan(hall(), query);
    int forward = 0, reverse = 0;
    for (size_t k = 1; k < shunt.size(); k++) {
        const double step = (shunt[k].x - shunt[k - 1].x) * std::cos(shunt[k].heading) +
                            (shunt[k].y - shunt[k - 1].y) * std::sin(shunt[k].heading);
        CHECK(std::abs(step) > 0.03);
        (step > 0 ? forward : reverse)++;
    }
    CHECK(forward > 0 && reverse > 0);
    query.goal = {1, 0, 2};
    const std::vector<Pose> spin = PathPlanner(of_model("differential")).plan(hall(), query);
    CHECK(spin.size() > 7 && std::abs(spin.back().heading - 2) < 0.021);
}

void costs_count_and_a_changed_map_is_read() {
    PathPlanner planner(of_model("differential"));
    CHECK(side(planner.plan(hall(), across())) < 0);
    CostMap map = hall();
    for (size_t row = 0; row < 27; row++) std::fill_n(&map.costs[row * 120 + 40], 50, 253);
    CHECK(side(PathPlanner(of_model("differential")).plan(map, across())) > 0.7);
    for (size_t row = 0; row < 27; row++) map.costs[row * 120 + 65] = 254;
    CHECK(side(planner.plan(map, across())) > 0.7);
    Query query = across();
    query.via = {{8, -2, 0}};
    const std::vector<Pose> path = planner.plan(hall(), query);
    CHECK(std::any_of(path.begin(), path.end(), [](const Pose& at) { return std::hypot(at.x - 8, at.y + 2) < 0.31; }));
}

void failures_have_their_codes() {
    Settings settings = of_model("car");
    CostMap map = hall();
    Query query = across();
    const auto outcome = [&] { return refusal([&] { PathPlanner(settings).plan(map, query); }); };
    map.costs[30 * 120 + 21] = 254;
    map.costs[30 * 120 + 111] = 255;
    CHECK(outcome() == "none");
    settings.allow_unknown = false;
    CHECK(outcome() == "goal_in_collision/goal");
    query.goal.x = 30;
    CHECK(outcome() == "goal_out_of_bounds/goal");
    query.start = {5.5, 0.2, 0};
    CHECK(outcome() == "start_in_collision/start");
    query = across();
    query.goal.x = 9;
    query.is_cancelled = [] { return true; };
    CHECK(outcome() == "cancelled");
}

void bad_settings_are_named() {
    const auto names = [](const char* words, auto change) {
        Settings settings = of_model("car");
        change(settings);
        try {
            const PathPlanner planner(settings);
        } catch (const std::invalid_argument& error) {
            return std::string(error.what()).find(words) != std::string::npos;
        }
        return false;
    };
    CHECK(names("`trailers`", [](Settings& own) { own.trailers = {1, 2}; }));
    CHECK(names("`wheelbase`", [](Settings& own) { own.wheelbase = 0; }));
    CHECK(names("`patch`", [](Settings& own) { own.patch = "{"; }));
    CHECK(names("/vehicle/model", [](Settings& own) { own.model = "boat"; }));
    CHECK(names("/options/stile", [](Settings& own) { own.patch = R"({"options": {"stile": "fastest"}})"; }));
}

}  // namespace

int main() try {
    each_kind_of_robot_passes_the_pillar();
    cusps_and_spins_have_poses();
    costs_count_and_a_changed_map_is_read();
    failures_have_their_codes();
    bad_settings_are_named();
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
