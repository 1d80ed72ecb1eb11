#include "path_planner.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace kinoweld_nav2 {
namespace {

using nlohmann::json;

constexpr size_t kTrailerFields = 6;
// Radians: the tolerance of the goal's angles, and the most that a spin turns between two poses.
constexpr double kAngleTolerance = 0.02, kTurn = 0.2;

// The planner checks the whole outline, so to block any but the lethal cells would count the robot's size twice.
int8_t occupancy(unsigned char cost) {
    constexpr unsigned char lethal = 254, unknown = 255;
    return static_cast<int8_t>(cost == unknown ? -1 : cost == lethal ? 100 : cost * 99 / (lethal - 1));
}

Pose ahead(const Pose& pose, double distance) {
    return {pose.x + distance * std::cos(pose.heading), pose.y + distance * std::sin(pose.heading), pose.heading};
}

json vehicle_of(const Settings& settings, const Query& query) {
    json outline = json::array();
    for (const auto& [x, y] : query.footprint) outline.push_back({x - settings.axle_offset, y});
    json limits = {
        {"speed", settings.max_speed}, {"reverse_speed", settings.max_reverse_speed}, {"accel", settings.max_accel}};
    json vehicle = {{"model", settings.model}, {"body", {{"polygon", outline}}}, {"trailers", json::array()}};
    if (settings.model == "car") {
        vehicle["wheelbase"] = settings.wheelbase;
        limits["steer"] = std::atan(settings.wheelbase / settings.minimum_turning_radius);
        limits["steer_rate"] = settings.max_steer_rate;
    } else {
        limits["turn_rate"] = settings.max_turn_rate;
        limits["turn_accel"] = settings.max_turn_accel;
    }
    vehicle["limits"] = limits;
    for (size_t first = 0; first < settings.trailers.size(); first += kTrailerFields) {
        const double* own = &settings.trailers[first];
        const json body = {{"front", own[2]}, {"rear", own[3]}, {"width", own[4]}};
        vehicle["trailers"].push_back(
            {{"hitch_offset", own[0]}, {"length", own[1]}, {"body", body}, {"max_hitch_angle", own[5]}});
    }
    return vehicle;
}

json scenario_of(const Settings& settings, const Query& query) {
    const auto of_axle = [&](const Pose& pose) {
        const auto [x, y, heading] = ahead(pose, settings.axle_offset);
        return json{{"x", x}, {"y", y}, {"heading", heading}};
    };
    json scenario = {
        {"vehicle", vehicle_of(settings, query)}, {"start", of_axle(query.start)}, {"goal", of_axle(query.goal)}};
    if (!query.hitch_angles.empty()) scenario["start"]["hitch_angles"] = query.hitch_angles;
    scenario["goal"]["tolerance"] = {
        {"position", settings.tolerance}, {"heading", kAngleTolerance}, {"hitch_angle", kAngleTolerance}};
    for (const Pose& pose : query.via) {
        scenario["via"].push_back(of_axle(pose));
        scenario["via"].back()["radius"] = settings.via_radius;
    }
    scenario["options"] = {{"style", "careful"}, {"recover", true}, {"time_limit", settings.max_planning_time}};
    scenario.merge_patch(json::parse(settings.patch));
    return scenario;
}

// A plan's states crowd together at each stop, and Nav2's controllers find cusps from the steps between poses.
std::vector<Pose> thinned(const kinoweld::Plan& plan, double spacing) {
    std::vector<Pose> path;
    double gear = 0;
    size_t fixed = 0;
    for (const kinoweld::State* state = plan.begin(); state != plan.end(); state++) {
        const Pose pose{state->x, state->y, state->heading};
        const double onward = state + 1 == plan.end() ? 0 : state->speed + state[1].speed;
        const bool is_fixed = path.empty() || state + 1 == plan.end() || onward * gear < 0;
        const auto steps = [&] {
            return std::max(std::hypot(pose.x - path.back().x, pose.y - path.back().y) / spacing,
                            std::abs(pose.heading - path.back().heading) / kTurn);
        };
        if (is_fixed && path.size() > fixed && steps() < 0.5) path.pop_back();
        if (is_fixed || steps() >= 1) path.push_back(pose);
        fixed = is_fixed ? path.size() : fixed;
        gear = std::abs(onward) > 1e-6 ? onward : gear;
    }
    return path;
}

}  // namespace

PathPlanner::PathPlanner(Settings settings) : settings_(std::move(settings)) {
    if (settings_.trailers.size() % kTrailerFields != 0) {
        throw std::invalid_argument(
            "give six numbers for each of `trailers`: hitch offset, length, front, rear, width and the most hitch "
            "angle");
    }
    if (settings_.model == "car" && !(settings_.wheelbase > 0 && settings_.minimum_turning_radius > 0)) {
        throw std::invalid_argument("a car needs a `wheelbase` and a `minimum_turning_radius`");
    }
    if (!json::parse(settings_.patch, nullptr, false).is_object()) {
        throw std::invalid_argument("`patch` is no JSON object");
    }
    // The library checks the rest as it checks any request, so that a slip shows now and not at the first goal.
    Query standing;
    standing.footprint = {{1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
    const json nothing = {{"trajectory", json::array()}, {"commands", json::array()}};
    try {
        const kinoweld::World world = world_of({1, 1, 1, 0, 0, {0}});
        kinoweld::request("verify", json{{"scenario", scenario_of(settings_, standing)}, {"plan", nothing}}.dump(),
                          &world);
    } catch (const kinoweld::Error& error) {
        throw std::invalid_argument("the parameters make a bad request at " + error.pointer + ": " + error.what());
    }
}

size_t PathPlanner::trailers() const { return settings_.trailers.size() / kTrailerFields; }

const kinoweld::World& PathPlanner::world_of(CostMap map) {
    const auto fields = [](const CostMap& own) { return std::tie(own.width, own.resolution, own.x, own.y, own.costs); };
    if (!world_ || fields(map) != fields(map_)) {
        std::vector<int8_t> cells(map.costs.size());
        std::transform(map.costs.begin(), map.costs.end(), cells.begin(), occupancy);
        json grid = {{"width", map.width},
                     {"height", map.height},
                     {"resolution", map.resolution},
                     {"origin", {map.x, map.y, 0}},
                     {"occupied_thresh", 1},
                     {"free_thresh", 0.995},
                     {"unknown", settings_.allow_unknown ? "free" : "blocked"}};
        if (settings_.cost_weight != 0) grid["cost_weight"] = settings_.cost_weight;
        world_ = kinoweld::World(json{{"grid", grid}}.dump(), cells.data(), cells.size());
        map_ = std::move(map);
    }
    return *world_;
}

std::vector<Pose> PathPlanner::plan(CostMap map, const Query& query) {
    const json scenario = scenario_of(settings_, query);
    const auto [x, y, heading] = ahead(query.start, settings_.axle_offset);
    kinoweld::State start{0, x, y, heading, 0, 0, {}};
    std::copy_n(query.hitch_angles.begin(), std::min<size_t>(query.hitch_angles.size(), KINOWELD_MOST_TRAILERS),
                start.hitch_angles);
    const kinoweld::World world = world_of(std::move(map)).cleared_under(scenario["vehicle"].dump(), start);
    const kinoweld::Token token(query.is_cancelled);
    // The last plan keeps successive paths to one manoeuvre. One that is of no use is ignored.
    const kinoweld::Plan plan = kinoweld::plan(scenario.dump(), &world, previous_ ? &*previous_ : nullptr, &token);
    previous_ = plan;
    std::vector<Pose> path = thinned(plan, map_.resolution);
    for (Pose& pose : path) pose = ahead(pose, -settings_.axle_offset);
    return path;
}

}  // namespace kinoweld_nav2
