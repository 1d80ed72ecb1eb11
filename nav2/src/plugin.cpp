// The part that touches ROS: parameters, messages and Nav2's exceptions.

#include <algorithm>
#include <cmath>
#include <mutex>
#include <nav2_core/global_planner.hpp>
#include <pluginlib/class_list_macros.hpp>
#include <sensor_msgs/msg/joint_state.hpp>

#include "path_planner.hpp"

// Humble has one exception for all failures. Lyrical has a node of its own, and via points.
#if __has_include(<nav2_core/planner_exceptions.hpp>)
#include <nav2_core/planner_exceptions.hpp>
#else
#include <nav2_core/exceptions.hpp>
#define KINOWELD_HUMBLE
#endif

namespace kinoweld_nav2 {
namespace {

using geometry_msgs::msg::PoseStamped;
using nav_msgs::msg::Path;
using sensor_msgs::msg::JointState;

// The distributions differ in the types of the node and the transforms, which the base class itself tells.
template <typename Node, typename Transforms, typename Map>
std::pair<std::decay_t<Node>, Transforms> arguments_of(void (nav2_core::GlobalPlanner::*)(Node, std::string, Transforms,
                                                                                          Map));
using Arguments = decltype(arguments_of(&nav2_core::GlobalPlanner::configure));

// Seconds after which a hitch angle is stale.
constexpr double kStale = 1;

Pose planar(const PoseStamped& stamped) {
    const auto& q = stamped.pose.orientation;
    const double heading = std::atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z);
    return {stamped.pose.position.x, stamped.pose.position.y, heading};
}

[[noreturn]] void fail(const std::string& code, const std::string& detail) {
#ifndef KINOWELD_HUMBLE
    if (code == "start_in_collision") throw nav2_core::StartOccupied(detail);
    if (code == "goal_in_collision") throw nav2_core::GoalOccupied(detail);
    if (code == "start_out_of_bounds") throw nav2_core::StartOutsideMapBounds(detail);
    if (code == "goal_out_of_bounds") throw nav2_core::GoalOutsideMapBounds(detail);
    if (code == "goal_unreachable") throw nav2_core::NoValidPathCouldBeFound(detail);
    if (code == "time_limit_reached") throw nav2_core::PlannerTimedOut(detail);
    if (code == "cancelled") throw nav2_core::PlannerCancelled(detail);
#endif
    throw nav2_core::PlannerException(code + ": " + detail);
}

// The hitch angles last heard.
class Hitches {
public:
    Hitches(std::vector<std::string> joints, rclcpp::Clock::SharedPtr clock)
        : joints_(std::move(joints)), clock_(std::move(clock)), heard_(joints_.size(), {0, -INFINITY}) {}

    void take(const JointState& message) {
        const std::lock_guard lock(mutex_);
        for (size_t k = 0; k < std::min(message.name.size(), message.position.size()); k++) {
            const auto joint = std::find(joints_.begin(), joints_.end(), message.name[k]);
            if (joint == joints_.end()) continue;
            // A joint turns the trailer against what tows it. A hitch angle is the other way round.
            heard_[joint - joints_.begin()] = {-std::remainder(message.position[k], 2 * M_PI), clock_->now().seconds()};
        }
    }

    std::vector<double> angles() {
        const std::lock_guard lock(mutex_);
        std::vector<double> fresh;
        for (const auto& [angle, time] : heard_) {
            if (clock_->now().seconds() - time > kStale)
                fail("stale", "`joint_states` has no fresh " + joints_[fresh.size()]);
            fresh.push_back(angle);
        }
        return fresh;
    }

private:
    std::vector<std::string> joints_;
    rclcpp::Clock::SharedPtr clock_;
    std::mutex mutex_;
    // Each angle, and when it was heard.
    std::vector<std::pair<double, double>> heard_;
};

}  // namespace

class Planner : public nav2_core::GlobalPlanner {
public:
    void configure(const Arguments::first_type& parent, std::string name, Arguments::second_type /*transforms*/,
                   std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap) override {
        const auto node = parent.lock();
        const auto parameters = node->get_node_parameters_interface();
        const auto read = [&](const std::string& key, auto& value) {
            const std::string full = name + "." + key;
            if (!parameters->has_parameter(full)) parameters->declare_parameter(full, rclcpp::ParameterValue(value));
            value = parameters->get_parameter(full).get_value<std::decay_t<decltype(value)>>();
        };
        Settings settings;
        read("model", settings.model);
        read("wheelbase", settings.wheelbase);
        read("minimum_turning_radius", settings.minimum_turning_radius);
        read("axle_offset", settings.axle_offset);
        read("trailers", settings.trailers);
        read("max_speed", settings.max_speed);
        read("max_reverse_speed", settings.max_reverse_speed);
        read("max_accel", settings.max_accel);
        read("max_steer_rate", settings.max_steer_rate);
        read("max_turn_rate", settings.max_turn_rate);
        read("max_turn_accel", settings.max_turn_accel);
        read("allow_unknown", settings.allow_unknown);
        read("cost_weight", settings.cost_weight);
        read("tolerance", settings.tolerance);
        read("via_radius", settings.via_radius);
        read("max_planning_time", settings.max_planning_time);
        read("patch", settings.patch);
        std::vector<std::string> joints;
        read("hitch_joints", joints);
        planner_ = std::make_unique<PathPlanner>(settings);
        if (joints.size() != planner_->trailers())
            throw std::invalid_argument("give a joint in `hitch_joints` for each trailer");
        costmap_ = std::move(costmap);
        clock_ = node->get_clock();
        hitches_ = std::make_shared<Hitches>(joints, clock_);
        if (!joints.empty()) {
            // At shutdown another thread destroys the planner, perhaps during this callback.
            const auto take = [hitches = hitches_](const JointState& message) { hitches->take(message); };
            joint_states_ =
                rclcpp::create_subscription<JointState>(*node, "joint_states", rclcpp::SensorDataQoS(), take);
        }
    }

    void cleanup() override {
        joint_states_.reset();
        planner_.reset();
        costmap_.reset();
    }
    void activate() override {}
    void deactivate() override {}

#if defined(KINOWELD_HUMBLE)
    Path createPlan(const PoseStamped& start, const PoseStamped& goal) override { return plan(start, goal, {}, {}); }
#elif __has_include(<nav2_ros_common/lifecycle_node.hpp>)
    Path createPlan(const PoseStamped& start, const PoseStamped& goal, const std::vector<PoseStamped>& viapoints,
                    std::function<bool()> is_cancelled) override {
        return plan(start, goal, viapoints, std::move(is_cancelled));
    }
#else
    Path createPlan(const PoseStamped& start, const PoseStamped& goal, std::function<bool()> is_cancelled) override {
        return plan(start, goal, {}, std::move(is_cancelled));
    }
#endif

private:
    CostMap cost_map() const {
        nav2_costmap_2d::Costmap2D& map = *costmap_->getCostmap();
        const std::lock_guard lock(*map.getMutex());
        const size_t width = map.getSizeInCellsX(), height = map.getSizeInCellsY();
        return {width,
                height,
                map.getResolution(),
                map.getOriginX(),
                map.getOriginY(),
                {map.getCharMap(), map.getCharMap() + width * height}};
    }

    Path plan(const PoseStamped& start, const PoseStamped& goal, const std::vector<PoseStamped>& viapoints,
              std::function<bool()> is_cancelled) try {
        Query query{{}, planar(start), planar(goal), {}, hitches_->angles(), std::move(is_cancelled)};
        for (const auto& corner : costmap_->getRobotFootprint()) query.footprint.push_back({corner.x, corner.y});
        // The server transforms only the ends.
        for (const PoseStamped& via : viapoints) {
            PoseStamped placed;
            if (!costmap_->transformPoseToGlobalFrame(via, placed)) fail("transform", "a via point's frame is unknown");
            query.via.push_back(planar(placed));
        }
        Path path;
        path.header.frame_id = costmap_->getGlobalFrameID();
        path.header.stamp = clock_->now();
        for (const auto& [x, y, heading] : planner_->plan(cost_map(), query)) {
            PoseStamped& stamped = path.poses.emplace_back();
            stamped.header = path.header;
            stamped.pose.position.x = x;
            stamped.pose.position.y = y;
            stamped.pose.orientation.z = std::sin(heading / 2);
            stamped.pose.orientation.w = std::cos(heading / 2);
        }
        return path;
    } catch (const kinoweld::Error& error) {
        // To the library, a via point where the robot does not fit is a bad request. To Nav2, it is one of the goals.
        const bool is_blocked_via = error.code == "invalid_request" && error.pointer.rfind("/via/", 0) == 0;
        fail(is_blocked_via ? "goal_in_collision" : error.code, error.what());
    }

    std::unique_ptr<PathPlanner> planner_;
    std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
    rclcpp::Clock::SharedPtr clock_;
    std::shared_ptr<Hitches> hitches_;
    rclcpp::Subscription<JointState>::SharedPtr joint_states_;
};

}  // namespace kinoweld_nav2

PLUGINLIB_EXPORT_CLASS(kinoweld_nav2::Planner, nav2_core::GlobalPlanner)
