// How much longer a call through C takes than the Rust library's `plan` does inside that same call.
// Usage: c_calls SCENARIO...

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <kinoweld.hpp>
#include <nlohmann/json.hpp>
#include <vector>

namespace {

using nlohmann::json;

// From JSON text to the arrays, as the median over seeds.
double ratio(json scenario, const char* effort) {
    std::vector<double> ratios;
    for (int seed = 0; seed < 11; seed++) {
        scenario["options"]["effort"] = effort;
        scenario["options"]["seed"] = seed;
        const std::string text = scenario.dump();
        const auto began = std::chrono::steady_clock::now();
        const kinoweld::Plan plan = kinoweld::plan(text);
        plan.trajectory();
        const std::chrono::duration<double, std::milli> took = std::chrono::steady_clock::now() - began;
        ratios.push_back(took.count() / json::parse(plan.to_json())["stats"]["total_ms"].get<double>());
    }
    std::sort(ratios.begin(), ratios.end());
    return ratios[ratios.size() / 2];
}

}  // namespace

int main(int count, char** paths) try {
    if (count < 2) throw std::invalid_argument("usage: c_calls SCENARIO...");
    for (const char* effort : {"first", "balanced"}) {
        double logs = 0, most = 0;
        for (int k = 1; k < count; k++) {
            const double own = ratio(json::parse(std::ifstream(paths[k])), effort);
            logs += std::log(own);
            most = std::max(most, own);
        }
        std::printf("%s: a call adds %.1f %% in the geometric mean, and %.1f %% at most\n", effort,
                    100 * std::expm1(logs / (count - 1)), 100 * (most - 1));
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
}
