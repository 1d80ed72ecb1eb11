// kinoweld for C++17: owners of the objects of kinoweld.h, which documents each call. A failure is thrown as an Error.

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "kinoweld.h"

namespace kinoweld {

using State = KinoweldState;
using Command = KinoweldCommand;
using Control = KinoweldControl;

class Error : public std::runtime_error {
public:
    explicit Error(const KinoweldError& error)
        : std::runtime_error(kinoweld_error_detail(&error)),
          code(kinoweld_error_code(&error)),
          pointer(kinoweld_error_pointer(&error)) {}

    std::string code;
    std::string pointer;
};

namespace detail {

template <auto release>
struct Release {
    template <typename Object>
    void operator()(Object* object) const {
        release(object);
    }
};

template <typename Object, auto release>
using Owner = std::unique_ptr<Object, Release<release>>;

template <typename Function, typename... Arguments>
auto call(Function function, Arguments... arguments) {
    KinoweldError* error = nullptr;
    auto result = function(arguments..., &error);
    if (const Owner<KinoweldError, kinoweld_error_free> owned{error}) throw Error(*owned);
    return result;
}

inline std::string take(char* text) { return Owner<char, kinoweld_string_free>(text).get(); }

template <typename Wrapper>
auto handle(const Wrapper* wrapper) {
    return wrapper ? wrapper->get() : nullptr;
}

}  // namespace detail

class Token {
public:
    Token() : token_(kinoweld_token_new(nullptr, nullptr)) {}
    // An exception from `is_cancelled` cancels the work too.
    explicit Token(std::function<bool()> is_cancelled)
        : condition_(std::make_unique<std::function<bool()>>(std::move(is_cancelled))),
          token_(kinoweld_token_new(*condition_ ? ask : nullptr, condition_.get())) {}

    void cancel() const { kinoweld_token_cancel(get()); }
    const KinoweldToken* get() const { return token_.get(); }

private:
    static bool ask(void* condition) noexcept {
        try {
            return (*static_cast<std::function<bool()>*>(condition))();
        } catch (...) {
            return true;
        }
    }

    std::unique_ptr<std::function<bool()>> condition_;
    detail::Owner<KinoweldToken, kinoweld_token_free> token_;
};

// Copies share one index.
class World {
public:
    explicit World(const std::string& json, const int8_t* cells = nullptr, size_t count = 0)
        : World(detail::call(kinoweld_world_new, json.c_str(), cells, count)) {}

    World with(const std::string& json) const { return World(detail::call(kinoweld_world_with, get(), json.c_str())); }
    World cleared_under(const std::string& vehicle_json, const State& state) const {
        return World(detail::call(kinoweld_world_cleared_under, get(), vehicle_json.c_str(), &state));
    }
    const KinoweldWorld* get() const { return world_.get(); }

private:
    explicit World(KinoweldWorld* world) : world_(world, kinoweld_world_free) {}

    std::shared_ptr<const KinoweldWorld> world_;
};

// A range of its states. Copies share them.
class Plan {
public:
    explicit Plan(KinoweldPlan* owned) : plan_(owned, kinoweld_plan_free) {}
    static Plan from_json(const std::string& json) { return Plan(detail::call(kinoweld_plan_from_json, json.c_str())); }

    KinoweldTrajectory trajectory() const { return kinoweld_plan_trajectory(get()); }
    const State* begin() const { return trajectory().states; }
    const State* end() const { return begin() + trajectory().state_count; }
    std::string to_json() const { return detail::take(detail::call(kinoweld_plan_to_json, get())); }
    const KinoweldPlan* get() const { return plan_.get(); }

private:
    std::shared_ptr<const KinoweldPlan> plan_;
};

inline Plan plan(const std::string& json, const World* world = nullptr, const Plan* previous = nullptr,
                 const Token* token = nullptr) {
    using detail::handle;
    return Plan(detail::call(kinoweld_plan_new, json.c_str(), handle(world), handle(previous), handle(token)));
}

inline std::string request(const std::string& name, const std::string& json, const World* world = nullptr,
                           const Token* token = nullptr) {
    using detail::handle;
    return detail::take(detail::call(kinoweld_request, name.c_str(), json.c_str(), handle(world), handle(token)));
}

class Pilot {
public:
    explicit Pilot(const std::string& vehicle_json, const std::string& options_json = "{}")
        : pilot_(detail::call(kinoweld_pilot_new, vehicle_json.c_str(), options_json.c_str())) {}

    void go(const std::string& json, const World* world = nullptr, const Plan* plan = nullptr) {
        detail::call(kinoweld_pilot_go, pilot_.get(), json.c_str(), detail::handle(world), detail::handle(plan));
    }
    void see(const World& world) { detail::call(kinoweld_pilot_see, pilot_.get(), world.get()); }
    void hold(double plan_time) { detail::call(kinoweld_pilot_hold, pilot_.get(), plan_time); }
    void cancel() { detail::call(kinoweld_pilot_cancel, pilot_.get()); }
    Control step(double t, const State& state) {
        Control control{};
        detail::call(kinoweld_pilot_step, pilot_.get(), t, &state, &control);
        return control;
    }
    std::optional<Plan> plan() const {
        KinoweldPlan* plan = kinoweld_pilot_plan(pilot_.get());
        return plan ? std::optional(Plan(plan)) : std::nullopt;
    }
    std::optional<Error> failure() const {
        const detail::Owner<KinoweldError, kinoweld_error_free> error{kinoweld_pilot_failure(pilot_.get())};
        return error ? std::optional(Error(*error)) : std::nullopt;
    }
    std::string vehicle() const { return detail::take(detail::call(kinoweld_pilot_vehicle, pilot_.get())); }

private:
    detail::Owner<KinoweldPilot, kinoweld_pilot_free> pilot_;
};

}  // namespace kinoweld
