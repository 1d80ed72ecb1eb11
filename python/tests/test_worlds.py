import array
import pickle

import kinoweld
import numpy as np
import pytest


@pytest.fixture
def walls():
    """A wall from the lower side, in rows and columns of different lengths."""
    walls = np.zeros((35, 55), bool)
    walls[:18, 26] = True
    return walls


def world(**cells):
    return {"grid": {"resolution": 1, "origin": (-15, -15, 0), **cells}}


def states(yard, world):
    return kinoweld.plan({**yard, "world": world}).to_dict()["trajectory"]


def test_every_form_of_a_grid_gives_the_same_plan(yard, walls):
    percent, size = walls * 100, {"width": 55, "height": 35}
    expected = states(yard, world(**size, data=percent.ravel().tolist()))
    assert max(state["y"] for state in expected) > 4
    forms = [
        world(data=walls),
        world(data=np.asfortranarray(percent.astype(np.uint8))),
        world(data=-walls.astype(">i4"), **size),
        world(data=array.array("b", percent.ravel()), **size),
        world(image=b"P5 55 35 255\n" + (255 * ~walls[::-1]).astype(np.uint8).tobytes()),
        kinoweld.World(world(data=walls)),
        pickle.loads(pickle.dumps(kinoweld.World(world(data=walls)))),
    ]
    for form in forms:
        assert states(yard, form) == expected


def test_an_array_that_could_be_misread_is_refused(walls, refusal):
    cases = [
        (world(data=walls * 1.0), "/data"),
        (world(data=walls * 255), "/data/26"),
        (world(data=walls * -256), "/data/26"),
        (world(data=np.zeros((4, 4, 3), int)), "/data"),
        (world(data=walls, width=35, height=55), "/height"),
        (world(data=walls.ravel()), ""),
    ]
    for fields, pointer in cases:
        assert refusal(kinoweld.World, fields) == ("invalid_request", "/world/grid" + pointer)
    with pytest.warns(UserWarning, match="give booleans"):
        kinoweld.World(world(data=walls * 1))


def test_a_prepared_world_keeps_its_cells_and_takes_more_obstacles(yard, walls, refusal):
    prepared = kinoweld.World(world(data=walls))
    expected = states(yard, prepared)
    walls[:] = True
    crowded = prepared.with_obstacles([{"type": "circle", "center": [30, 2], "radius": 1}])
    assert refusal(states, yard, crowded) == ("goal_in_collision", "/goal")
    assert states(yard, prepared) == expected


def test_a_prepared_world_takes_the_tracks_of_a_table(yard, walls, tmp_path):
    prepared = kinoweld.World(world(data=walls))
    blind = kinoweld.plan({**yard, "world": prepared})
    met = blind.to_dict()["trajectory"][-20]
    (tmp_path / "people.csv").write_text(f"id,t,x,y\na,1,{met['x']},{met['y']}\na,40,{met['x']},{met['y']}\n")
    busy = {**yard, "world": prepared.with_moving(kinoweld.load_tracks(tmp_path / "people.csv", radius=0.5))}
    assert kinoweld.plan(busy).to_dict()["summary"]["duration"] > 40 > blind.to_dict()["summary"]["duration"]


@pytest.mark.parametrize("kind", [bool, np.uint8])
def test_a_masked_cell_is_unknown(kind):
    cells = np.ma.masked_array(np.zeros((1, 3), kind), [[False, True, False]])
    world = kinoweld.World({"grid": {"resolution": 1, "origin": [0, 0, 0], "data": cells}})
    assert world.to_dict()["grid"]["data"] == [0, -1, 0]


def test_a_stray_cell_under_a_vehicle_is_cleared_but_a_wall_is_not():
    def blocked_after_clearing(cells):
        world = kinoweld.World({"grid": {"resolution": 0.1, "origin": [0, 0, 0], "data": cells}})
        return np.count_nonzero(world.cleared_under("car", {"x": 3, "y": 3, "heading": 0}).to_dict()["grid"]["data"])

    cells = np.zeros((60, 100), bool)
    cells[30, 40] = cells[5, 5] = True
    assert blocked_after_clearing(cells) == 1
    # Few enough of its cells are under the car to pass for strays, but freeing them would open a way through.
    cells[:, 65] = True
    assert blocked_after_clearing(cells) == 62
    cells[:, 65], cells[25:35, 40:50] = False, True
    assert blocked_after_clearing(cells) == 101
