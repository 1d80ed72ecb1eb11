// A scenario with box-shaped bodies among polygons and boxes, and its collision test.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <vector>

struct Point {
    double x, y;
};

struct Body {
    double front, rear, halfWidth;
    double hitchOffset, length, maxHitchAngle;  // Trailers only.
};

struct Polygon {
    std::vector<Point> corners;
    Point low, high;
};

// x, y, heading, then each hitch angle.
using Pose = std::vector<double>;

class Scene {
public:
    // Coordinates are taken relative to the start, so that survey coordinates cost no precision.
    explicit Scene(const nlohmann::json& scenario) : origin{scenario["start"]["x"], scenario["start"]["y"]} {
        const auto& vehicle = scenario["vehicle"];
        const auto& limits = vehicle["limits"];
        wheelbase = vehicle["wheelbase"];
        speed = limits["speed"];
        reverseSpeed = limits.value("reverse_speed", speed);
        accel = limits["accel"];
        steer = limits["steer"];
        steerRate = limits["steer_rate"];
        bodies.push_back(readBody(vehicle));
        for (const auto& trailer : vehicle.value("trailers", nlohmann::json::array())) {
            bodies.push_back(readBody(trailer));
        }
        const auto& world = scenario["world"];
        if (world.contains("grid") || world.value("clearance", 0.0) > 0) {
            throw std::runtime_error("grids and clearance are not supported");
        }
        low = readPoint(world["bounds"]["min"]);
        high = readPoint(world["bounds"]["max"]);
        for (const auto& obstacle : world.value("obstacles", nlohmann::json::array())) {
            obstacles.push_back(readObstacle(obstacle));
        }
        start = readPose(scenario["start"]);
        goal = readPose(scenario["goal"]);
    }

    [[nodiscard]] double carLength() const { return bodies[0].front + bodies[0].rear; }

    [[nodiscard]] bool isFree(Point axle, double heading, const double* hitches) const {
        double cos = std::cos(heading), sin = std::sin(heading);
        for (size_t i = 0; i < bodies.size(); ++i) {
            const Body& body = bodies[i];
            if (i > 0) {
                if (std::abs(hitches[i - 1]) > body.maxHitchAngle) return false;
                const Point hitch{axle.x - body.hitchOffset * cos, axle.y - body.hitchOffset * sin};
                heading -= hitches[i - 1];
                cos = std::cos(heading), sin = std::sin(heading);
                axle = {hitch.x - body.length * cos, hitch.y - body.length * sin};
            }
            if (!isBodyFree(body, axle, cos, sin)) return false;
        }
        return true;
    }

    Point origin, low{}, high{};
    double wheelbase, speed, reverseSpeed, accel, steer, steerRate;
    std::vector<Body> bodies;
    std::vector<Polygon> obstacles;
    Pose start, goal;

private:
    // Bounding boxes first, then the separating axes of the box and each edge.
    [[nodiscard]] bool isBodyFree(const Body& body, Point axle, double cos, double sin) const {
        const double halfLength = (body.front + body.rear) / 2, ahead = (body.front - body.rear) / 2;
        const Point centre{axle.x + ahead * cos, axle.y + ahead * sin};
        const Point reach{halfLength * std::abs(cos) + body.halfWidth * std::abs(sin),
                          halfLength * std::abs(sin) + body.halfWidth * std::abs(cos)};
        const Point min{centre.x - reach.x, centre.y - reach.y}, max{centre.x + reach.x, centre.y + reach.y};
        if (min.x < low.x || min.y < low.y || max.x > high.x || max.y > high.y) return false;
        const auto local = [&](Point p) {
            return Point{(p.x - centre.x) * cos + (p.y - centre.y) * sin,
                         (p.y - centre.y) * cos - (p.x - centre.x) * sin};
        };
        for (const Polygon& polygon : obstacles) {
            if (polygon.low.x > max.x || polygon.low.y > max.y || polygon.high.x < min.x || polygon.high.y < min.y) {
                continue;
            }
            Point a = local(polygon.corners.back());
            bool inside = false;
            for (const Point corner : polygon.corners) {
                const Point b = local(corner);
                const double area = a.x * b.y - a.y * b.x;
                if (std::min(a.x, b.x) <= halfLength && std::max(a.x, b.x) >= -halfLength &&
                    std::min(a.y, b.y) <= body.halfWidth && std::max(a.y, b.y) >= -body.halfWidth &&
                    std::abs(area) <= halfLength * std::abs(b.y - a.y) + body.halfWidth * std::abs(b.x - a.x)) {
                    return false;
                }
                inside ^= (a.y > 0) != (b.y > 0) && (area > 0) == (b.y > a.y);
                a = b;
            }
            if (inside) return false;
        }
        return true;
    }

    static Body readBody(const nlohmann::json& owner) {
        const auto& body = owner["body"];
        return {body.at("front"),
                body.at("rear"),
                body.at("width").get<double>() / 2,
                owner.value("hitch_offset", 0.0),
                owner.value("length", 0.0),
                owner.value("max_hitch_angle", 0.0)};
    }

    [[nodiscard]] Point readPoint(const nlohmann::json& xy) const {
        return {xy[0].get<double>() - origin.x, xy[1].get<double>() - origin.y};
    }

    [[nodiscard]] Pose readPose(const nlohmann::json& state) const {
        Pose pose{state["x"].get<double>() - origin.x, state["y"].get<double>() - origin.y,
                  std::remainder(state["heading"].get<double>(), 2 * M_PI)};
        const auto hitches = state.value("hitch_angles", std::vector<double>(bodies.size() - 1));
        pose.insert(pose.end(), hitches.begin(), hitches.end());
        return pose;
    }

    [[nodiscard]] Polygon readObstacle(const nlohmann::json& obstacle) const {
        Polygon polygon{{}, {HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
        if (obstacle["type"] == "polygon") {
            for (const auto& point : obstacle["points"]) polygon.corners.push_back(readPoint(point));
        } else if (obstacle["type"] == "box") {
            const Point centre = readPoint(obstacle["center"]);
            const double heading = obstacle.value("heading", 0.0), cos = std::cos(heading), sin = std::sin(heading);
            for (const Point side : std::array<Point, 4>{{{-.5, -.5}, {.5, -.5}, {.5, .5}, {-.5, .5}}}) {
                const Point p{side.x * obstacle["size"][0].get<double>(), side.y * obstacle["size"][1].get<double>()};
                polygon.corners.push_back({centre.x + p.x * cos - p.y * sin, centre.y + p.x * sin + p.y * cos});
            }
        } else {
            throw std::runtime_error("only polygons and boxes are supported");
        }
        for (const Point p : polygon.corners) {
            polygon.low = {std::min(polygon.low.x, p.x), std::min(polygon.low.y, p.y)};
            polygon.high = {std::max(polygon.high.x, p.x), std::max(polygon.high.y, p.y)};
        }
        return polygon;
    }
};
