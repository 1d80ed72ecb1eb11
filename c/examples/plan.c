// Plans a forklift's way round a wall, on a map that the program has in memory.

#include <kinoweld.h>
#include <stdio.h>

enum { WIDTH = 200, HEIGHT = 100 };

static const char* const WORLD =
    "{\"grid\": {\"resolution\": 0.1, \"origin\": [0, 0, 0], \"width\": 200, \"height\": 100}}";
static const char* const SCENARIO =
    "{\"vehicle\": \"forklift\", \"options\": {\"style\": \"careful\", \"time_limit\": 60},"
    " \"start\": {\"x\": 2, \"y\": 2, \"heading\": 0}, \"goal\": {\"x\": 17, \"y\": 2, \"heading\": 0}}";

int main(void) {
    static int8_t cells[HEIGHT][WIDTH];
    for (int row = 0; row < 60; row++) cells[row][100] = 100;

    KinoweldError* error = NULL;
    KinoweldWorld* world = kinoweld_world_new(WORLD, &cells[0][0], sizeof cells, &error);
    KinoweldPlan* plan = world ? kinoweld_plan_new(SCENARIO, world, NULL, NULL, &error) : NULL;
    kinoweld_world_free(world);
    if (!plan) {
        printf("%s: %s\n", kinoweld_error_code(error), kinoweld_error_detail(error));
        kinoweld_error_free(error);
        return 1;
    }

    const KinoweldTrajectory trajectory = kinoweld_plan_trajectory(plan);
    printf("%.1f m in %.1f s\n", trajectory.length, trajectory.duration);
    for (size_t k = 0; k < trajectory.state_count; k += 40) {
        const KinoweldState* state = &trajectory.states[k];
        printf("at %4.1f s: x %5.2f, y %5.2f, %.2f m/s\n", state->t, state->x, state->y, state->speed);
    }
    kinoweld_plan_free(plan);
    return 0;
}
