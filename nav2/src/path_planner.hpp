// From a cost map and poses to a path. It knows nothing of ROS, and so is tested without it.

#pragma once

#include <array>
#include <functional>
#include <kinoweld.hpp>
#include <optional>
#include <string>
#include <vector>

namespace kinoweld_nav2 {

struct Pose {
    double x = 0, y = 0, heading = 0;
};

// The plugin's parameters. docs/ros.md explains each.
struct Settings {
    std::string model = "differential";
    double wheelbase = 0;
    double minimum_turning_radius = 0;
    double axle_offset = 0;
    std::vector<double> trailers;
    double max_speed = 0.5;
    double max_reverse_speed = 0.25;
    double max_accel = 1;
    double max_steer_rate = 1;
    double max_turn_rate = 1;
    double max_turn_accel = 2;
    bool allow_unknown = true;
    double cost_weight = 2;
    double tolerance = 0.05;
    double via_radius = 0.25;
    double max_planning_time = 5;
    std::string patch = "{}";
};

// Nav2's costs, row by row from the origin.
struct CostMap {
    size_t width = 0, height = 0;
    double resolution = 0, x = 0, y = 0;
    std::vector<unsigned char> costs;
};

// Poses are those of the robot's base frame, in the cost map's.
struct Query {
    std::vector<std::array<double, 2>> footprint;
    Pose start, goal;
    std::vector<Pose> via;
    // None means in line.
    std::vector<double> hitch_angles;
    std::function<bool()> is_cancelled;
};

class PathPlanner {
public:
    // Throws std::invalid_argument for settings that the library would refuse with every request.
    explicit PathPlanner(Settings settings);

    // The ends, the cusps, and poses about a cell apart. Throws kinoweld::Error.
    std::vector<Pose> plan(CostMap map, const Query& query);
    size_t trailers() const;

private:
    const kinoweld::World& world_of(CostMap map);

    Settings settings_;
    CostMap map_;
    std::optional<kinoweld::World> world_;
    std::optional<kinoweld::Plan> previous_;
};

}  // namespace kinoweld_nav2
