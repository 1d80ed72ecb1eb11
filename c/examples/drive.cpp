// Has the pilot drive a robot round a pallet. A few lines of arithmetic stand in for the robot.

#include <cmath>
#include <cstdio>
#include <kinoweld.hpp>

int main() try {
    const kinoweld::World floor(R"({"bounds": {"min": [-2, -4], "max": [12, 4]}})");
    const kinoweld::World with_pallet =
        floor.with(R"({"obstacles": [{"type": "box", "center": [5, 0], "size": [1, 1]}]})");
    // On a real robot, leave `blocking` out: a step then never waits for a plan.
    kinoweld::Pilot pilot(R"("robot")", R"({"lag": 0, "blocking": true})");
    pilot.go(R"({"goal": {"x": 10, "y": 0, "heading": 0}, "options": {"time_limit": 60}})", &with_pallet);

    constexpr double period = 0.02;
    kinoweld::State robot{};
    for (int step = 0; step < 3000; step++) {
        const kinoweld::Control control = pilot.step(robot.t, robot);
        if (control.status == KINOWELD_STATUS_ARRIVED) {
            std::printf("arrived at x %.2f, y %.2f after %.1f s\n", robot.x, robot.y, robot.t);
            return 0;
        }
        robot.x += period * robot.speed * std::cos(robot.heading);
        robot.y += period * robot.speed * std::sin(robot.heading);
        robot.heading += period * robot.steer;
        robot.speed += period * control.accel;
        robot.steer += period * control.steer_rate;
        robot.t += period;
    }
    std::puts("it did not arrive");
    return 1;
} catch (const kinoweld::Error& error) {
    std::printf("%s: %s\n", error.code.c_str(), error.what());
    return 1;
}
