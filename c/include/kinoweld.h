// The C interface of kinoweld. Units are metres, seconds and radians, and strings are UTF-8 that ends in a zero.
//
// Ownership: an argument is only borrowed for the call. A `const` pointer that is returned lives as long as the object
// that it came from. Any other is the caller's, for the `_free` function of its type, which accepts null.
//
// Errors: a function that fails returns null or false. If `error` is not null, `*error` is then set to an error that
// the caller frees, and otherwise to null. No panic crosses this interface.
//
// Threads: any may use an object, and many at once through a `const` pointer.
//
// This file is generated from c/src: `KINOWELD_WRITE_HEADER=1 cargo test` there writes it anew.


#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KINOWELD_MOST_TRAILERS 12

// With any but `DRIVING`, the commands stop the vehicle and hold it. Later releases may add more.
typedef enum KinoweldStatus {
  KINOWELD_STATUS_IDLE,
  KINOWELD_STATUS_PLANNING,
  KINOWELD_STATUS_DRIVING,
  KINOWELD_STATUS_STEERING,
  KINOWELD_STATUS_CHANGING_GEAR,
  KINOWELD_STATUS_WAITING,
  KINOWELD_STATUS_BLOCKED,
  KINOWELD_STATUS_LOST,
  KINOWELD_STATUS_NO_PLAN,
  KINOWELD_STATUS_STALLED,
  KINOWELD_STATUS_BAD_STATE,
  KINOWELD_STATUS_NO_MEASUREMENT,
  KINOWELD_STATUS_CLOCK_JUMPED,
  KINOWELD_STATUS_ARRIVED,
  KINOWELD_STATUS_MISSED,
  KINOWELD_STATUS_HELD,
} KinoweldStatus;

// Why a call has failed.
typedef struct KinoweldError KinoweldError;

// Plans, tracks and plans again until a job is done, and learns the vehicle.
typedef struct KinoweldPilot KinoweldPilot;

// A trajectory, and the commands that drive it.
typedef struct KinoweldPlan KinoweldPlan;

// Stops the calls that it is given to, which then fail with the code "cancelled". Once cancelled, it stays so.
typedef struct KinoweldToken KinoweldToken;

// A world that is checked and indexed once, for any number of requests. It never changes.
typedef struct KinoweldWorld KinoweldWorld;

typedef struct KinoweldState {
  double t;
  // The pose of the middle of the rear axle, or of a differential drive's.
  double x;
  double y;
  double heading;
  // Negative in reverse.
  double speed;
  // A car's steering angle, or a differential drive's turn rate.
  double steer;
  // For each trailer, the heading of the body that tows it minus its own. The rest are not read.
  double hitch_angles[KINOWELD_MOST_TRAILERS];
} KinoweldState;

// What to hold until the next step, and how the job is going.
typedef struct KinoweldControl {
  double accel;
  // The rate of the state's `steer`.
  double steer_rate;
  // The time of the present plan that the commands have reached, and that the vehicle has.
  double plan_time;
  double reached;
  // Metres from its planned place, of the axle that is furthest from it.
  double deviation;
  size_t vias_passed;
  // How many plans have been taken up for this job.
  size_t plans;
  enum KinoweldStatus status;
} KinoweldControl;

// What is held from one state to the next.
typedef struct KinoweldCommand {
  double t;
  double duration;
  double accel;
  // The rate of the state's `steer`.
  double steer_rate;
} KinoweldCommand;

// A plan's contents. The arrays live as long as the plan does.
typedef struct KinoweldTrajectory {
  const struct KinoweldState *states;
  size_t state_count;
  // Command k leads from state k to the next.
  const struct KinoweldCommand *commands;
  size_t command_count;
  double duration;
  double length;
  // Infinite in a world with nothing in it.
  double least_distance;
  size_t cusps;
  // The index in `goals` of the one taken, or 0.
  size_t goal;
} KinoweldTrajectory;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0".
const char *kinoweld_version(void);

// Unless `is_cancelled` is null, the thread that is in a call asks it with `data` about once a millisecond, and
// cancels the token if it returns true. It must not throw, and `data` must outlive those calls.
struct KinoweldToken *kinoweld_token_new(bool (*is_cancelled)(void *data), void *data);

// It may be called from any thread, and does not wait for the work to stop.
void kinoweld_token_cancel(const struct KinoweldToken *token);

void kinoweld_token_free(struct KinoweldToken *token);

// The kind of failure, such as "goal_in_collision" or "cancelled". Later releases add codes.
const char *kinoweld_error_code(const struct KinoweldError *error);

// The cause, and what to change.
const char *kinoweld_error_detail(const struct KinoweldError *error);

// A JSON pointer to the field at fault; empty if there is none.
const char *kinoweld_error_pointer(const struct KinoweldError *error);

void kinoweld_error_free(struct KinoweldError *error);

// For the JSON of a vehicle. `options_json` may be null, or have `lag`, `delay` and `blocking`.
struct KinoweldPilot *kinoweld_pilot_new(const char *vehicle_json,
                                         const char *options_json,
                                         struct KinoweldError **error);

// Starts a job: the JSON of a scenario, which needs no `vehicle` and no `start`.
//
// `world` and `plan` may be null. A world takes the place of the scenario's. With a plan, the pilot drives that and
// makes no other, as a member of a fleet must.
bool kinoweld_pilot_go(struct KinoweldPilot *pilot,
                       const char *json,
                       const struct KinoweldWorld *world,
                       const struct KinoweldPlan *plan,
                       struct KinoweldError **error);

// Takes the world as it now is. Its tracks are on the clock of the steps.
bool kinoweld_pilot_see(struct KinoweldPilot *pilot, const struct KinoweldWorld *world, struct KinoweldError **error);

// Keeps the vehicle from going beyond a time of its plan. `INFINITY` releases it.
bool kinoweld_pilot_hold(struct KinoweldPilot *pilot, double plan_time, struct KinoweldError **error);

// Drops the job. The next steps stop the vehicle.
bool kinoweld_pilot_cancel(struct KinoweldPilot *pilot, struct KinoweldError **error);

// Writes the commands to hold from `t` on. The state's own `t` is when it was measured.
//
// Call it at a steady 10 Hz or more, and apply every answer. It neither waits nor allocates, unless the pilot is
// `blocking`. A bad state is no failure: the commands stop the vehicle. If it does fail, stop the vehicle yourself.
bool kinoweld_pilot_step(struct KinoweldPilot *pilot,
                         double t,
                         const struct KinoweldState *state,
                         struct KinoweldControl *control,
                         struct KinoweldError **error);

// A copy of the plan that is being driven, or null.
struct KinoweldPlan *kinoweld_pilot_plan(const struct KinoweldPilot *pilot);

// A copy of why planning has failed, or null.
struct KinoweldError *kinoweld_pilot_failure(const struct KinoweldPilot *pilot);

// The JSON of the vehicle with what has been learnt of it. A new pilot for that begins where this one is.
char *kinoweld_pilot_vehicle(const struct KinoweldPilot *pilot, struct KinoweldError **error);

void kinoweld_pilot_free(struct KinoweldPilot *pilot);

// Plans the JSON of a scenario.
//
// `world`, `previous` and `token` may be null. The first two take the place of those fields of the scenario.
struct KinoweldPlan *kinoweld_plan_new(const char *json,
                                       const struct KinoweldWorld *world,
                                       const struct KinoweldPlan *previous,
                                       const struct KinoweldToken *token,
                                       struct KinoweldError **error);

// Reads a plan's JSON, such as that of a correction or of a member of a fleet. It is not verified.
struct KinoweldPlan *kinoweld_plan_from_json(const char *json, struct KinoweldError **error);

char *kinoweld_plan_to_json(const struct KinoweldPlan *plan, struct KinoweldError **error);

// That of a null plan has no states.
struct KinoweldTrajectory kinoweld_plan_trajectory(const struct KinoweldPlan *plan);

void kinoweld_plan_free(struct KinoweldPlan *plan);

// Frees JSON that this library has returned.
void kinoweld_string_free(char *string);

// Answers the JSON of a request with JSON. `name` is its route after `/v1/`, such as "plan" or "fleet/verify".
//
// `world` and `token` may be null. A world takes the place of the request's own.
char *kinoweld_request(const char *name,
                       const char *json,
                       const struct KinoweldWorld *world,
                       const struct KinoweldToken *token,
                       struct KinoweldError **error);

// From the JSON of a scenario's `world`. Unless `cells` is null, its `count` values are copied as the `data` of the
// world's `grid`: row by row from the origin, in percent, and -1 for unknown.
struct KinoweldWorld *kinoweld_world_new(const char *json,
                                         const int8_t *cells,
                                         size_t count,
                                         struct KinoweldError **error);

// The same world with the `obstacles`, `moving` or `zones` of a JSON object in place of its own. The grid is shared.
struct KinoweldWorld *kinoweld_world_with(const struct KinoweldWorld *world,
                                          const char *json,
                                          struct KinoweldError **error);

// The same world without the stray cells of its grid that a vehicle in this state stands on.
struct KinoweldWorld *kinoweld_world_cleared_under(const struct KinoweldWorld *world,
                                                   const char *vehicle_json,
                                                   const struct KinoweldState *state,
                                                   struct KinoweldError **error);

void kinoweld_world_free(struct KinoweldWorld *world);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus
