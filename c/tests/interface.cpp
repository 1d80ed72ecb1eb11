// The installed library, as a program sees it. The first argument is the folder of the API's example requests.

#include <chrono>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>
#include <vector>

#include "check.hpp"

using nlohmann::json;

namespace {

const char* const kYard = R"({"bounds": {"min": [-20, -20], "max": [40, 20]}})";

json job(const char* vehicle) {
    return {{"vehicle", vehicle},
            {"start", {{"x", 0}, {"y", 0}, {"heading", 0}}},
            {"goal", {{"x", 20}, {"y", 6}, {"heading", 0}}},
            {"options", {{"time_limit", 300}, {"effort", "first"}}}};
}

void every_request_is_answered(const std::string& folder) {
    for (const std::string name : {"plan", "verify", "simulate", "correct", "gap-fill", "repair", "feedback", "fleet",
                                   "fleet/verify", "fleet/simulate"}) {
        std::string file = name;
        if (const size_t slash = file.find('/'); slash != std::string::npos) file[slash] = '-';
        json request = json::parse(std::ifstream(folder + "/" + file.append(".json")));
        (request.contains("scenario") ? request["scenario"] : request)["options"]["time_limit"] = 300;
        request.erase("svg");
        const json answer = json::parse(kinoweld::request(name, request.dump()));
        CHECK(answer.contains("summary") || answer.value("admissible", false) || answer.contains("passed"));
    }
    CHECK(refusal([] { kinoweld::request("fly", "{}"); }) == "invalid_request");
}

void arrays_are_the_json_of_a_plan() {
    const kinoweld::World yard(kYard);
    for (const char* vehicle : {"caravan", "robot"}) {
        const kinoweld::Plan plan = kinoweld::plan(job(vehicle).dump(), &yard);
        const json fields = json::parse(plan.to_json());
        const KinoweldTrajectory arrays = plan.trajectory();
        const size_t k = arrays.command_count / 5;
        const json &state = fields["trajectory"][k], &command = fields["commands"][k];
        CHECK(arrays.state_count == fields["trajectory"].size() && arrays.command_count + 1 == arrays.state_count);
        CHECK(arrays.states[k].steer == state.value("turn_rate", state.value("steer", 0.0)) &&
              arrays.states[k].y == state["y"]);
        CHECK(arrays.states[k].hitch_angles[0] ==
              (state["hitch_angles"].empty() ? json(0.0) : state["hitch_angles"][0]));
        CHECK(arrays.commands[k].steer_rate == command.value("turn_accel", command.value("steer_rate", 0.0)));
        const json about = {{"scenario", job(vehicle)}, {"plan", fields}};
        CHECK(json::parse(kinoweld::request("verify", about.dump(), &yard))["admissible"] == true);
        CHECK(kinoweld::Plan::from_json(plan.to_json()).trajectory().length == arrays.length);
        CHECK(kinoweld::plan(job(vehicle).dump(), &yard, &plan).trajectory().duration < 1.01 * arrays.duration);
    }
}

void cells_are_copied_and_checked() {
    const std::string grid = R"({"grid": {"resolution": 0.5, "origin": [-10, -10, 0], "width": 80, "height": 50}})";
    std::vector<int8_t> cells(size_t{80} * 50);
    cells[20 * 80 + 22] = 100;
    const kinoweld::World world(grid, cells.data(), cells.size());
    CHECK(refusal([&] { kinoweld::World(grid, cells.data(), 7); }) == "invalid_request/world/grid/data");
    CHECK(refusal([&] { kinoweld::World(kYard, cells.data(), cells.size()); }) == "invalid_request/world/grid");
    cells = {};
    CHECK(refusal([&] { kinoweld::plan(job("car").dump(), &world); }) == "start_in_collision/start");
    const kinoweld::World cleared = world.cleared_under(R"("car")", kinoweld::State{});
    CHECK(kinoweld::plan(job("car").dump(), &cleared).trajectory().length > 20);
}

void work_is_cancelled() {
    const kinoweld::World yard(kYard);
    json endless = job("caravan");
    endless["options"]["effort"] = "best";
    const auto plan_with = [&](const kinoweld::Token& token) {
        return refusal([&] { kinoweld::plan(endless.dump(), &yard, nullptr, &token); });
    };
    const kinoweld::Token token;
    std::thread other([&] {
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
        token.cancel();
    });
    CHECK(plan_with(token) == "cancelled");
    other.join();
    int asked = 0;
    CHECK(plan_with(kinoweld::Token([&] { return ++asked == 20; })) == "cancelled" && asked == 20);
    CHECK(plan_with(kinoweld::Token([]() -> bool { throw 1; })) == "cancelled");
}

void bad_arguments_are_errors() {
    KinoweldError* error = nullptr;
    CHECK(!kinoweld_plan_new(nullptr, nullptr, nullptr, nullptr, &error) && error);
    CHECK(std::string(kinoweld_error_detail(error)).find("`json` is null") != std::string::npos);
    kinoweld_error_free(error);
    CHECK(!kinoweld_pilot_step(nullptr, 0, nullptr, nullptr, nullptr) && !kinoweld_plan_trajectory(nullptr).states);
    for (const char* text : {"", "[", "\"\xff\"", R"({"\u0000": 1})"}) {
        CHECK(refusal([&] { kinoweld::plan(text); }).rfind("invalid_request", 0) == 0);
    }
}

void a_pilot_says_what_it_does() {
    const kinoweld::World yard(kYard);
    kinoweld::Pilot pilot(R"("caravan")", R"({"blocking": true})");
    kinoweld::State state{};
    CHECK(pilot.step(0, state).status == KINOWELD_STATUS_IDLE && !pilot.plan());
    pilot.go(job("caravan").dump(), &yard);
    CHECK(pilot.step(0, state).plans == 1 && pilot.plan() && !pilot.failure());
    pilot.hold(0);
    pilot.hold(INFINITY);
    CHECK(refusal([&] { pilot.hold(NAN); }) != "none" && json::parse(pilot.vehicle()).contains("trailers"));
    pilot.see(yard.with(R"({"obstacles": [{"type": "circle", "center": [20, 6], "radius": 2}]})"));
    for (int step = 1; step < 40; step++) pilot.step(state.t = 0.05 * step, state);
    const auto failure = pilot.failure();
    CHECK(failure && failure->code == "goal_in_collision");
    state.hitch_angles[0] = NAN;
    CHECK(pilot.step(state.t = 2, state).status == KINOWELD_STATUS_BAD_STATE);
    pilot.cancel();
}

}  // namespace

int main(int count, char** arguments) try {
    CHECK(count == 2 && *kinoweld_version());
    every_request_is_answered(arguments[1]);
    arrays_are_the_json_of_a_plan();
    cells_are_copied_and_checked();
    work_is_cancelled();
    bad_arguments_are_errors();
    a_pilot_says_what_it_does();
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
