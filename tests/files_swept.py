"""Compares the swept paths of several scenarios with their plans. tests/files_swept.sh runs it."""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import ezdxf
import shapely
from shapely.geometry import LineString, Polygon, shape

Json = dict[str, Any]
Pose = tuple[float, float, float]

# States a second, of which the bodies make the reference.
RATE = 100


def ahead(pose: Pose, x: float, y: float = 0.0) -> tuple[float, float]:
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    return pose[0] + x * cos - y * sin, pose[1] + x * sin + y * cos


def axles(vehicle: Json, row: dict[str, str]) -> list[Pose]:
    poses = [(float(row["x"]), float(row["y"]), float(row["heading"]))]
    for number, trailer in enumerate(vehicle.get("trailers", []), 1):
        hitch = (*ahead(poses[-1], -trailer["hitch_offset"]), poses[-1][2] - float(row[f"hitch_angle_{number}"]))
        poses.append((*ahead(hitch, -trailer["length"]), hitch[2]))
    return poses


def outline(body: Json) -> Any:
    if "polygon" in body:
        return body["polygon"]
    front, rear, side = body["front"], -body["rear"], body["width"] / 2
    return [(front, side), (rear, side), (rear, -side), (front, -side)]


def check_envelope(envelope: Any, vehicle: Json, states: list[list[Pose]], width: float) -> None:
    assert envelope.is_valid, shapely.is_valid_reason(envelope)
    assert all(part.exterior.is_ccw and not any(hole.is_ccw for hole in part.interiors) for part in envelope.geoms)
    outlines = [outline(unit["body"]) for unit in [vehicle, *vehicle.get("trailers", [])]]
    bodies = [
        Polygon([ahead(pose, *corner) for corner in corners])
        for poses in states
        for pose, corners in zip(poses, outlines, strict=True)
    ]
    grown = envelope.buffer(width / 2000)
    shapely.prepare(grown)
    assert shapely.covers(grown, bodies).all(), "a body leaves the envelope"
    # The reference is notched between its states, by up to half of what a corner moves from one to the next.
    notch = shapely.hausdorff_distance(bodies[: -len(outlines)], bodies[len(outlines) :]).max() / 2
    reference = shapely.union_all(bodies)
    assert reference.buffer(notch).covers(envelope), "the envelope is too large"
    assert abs(envelope.area / reference.area - 1) < 0.005


def check_tracks(tracks: Json, vehicle: Json, states: list[list[Pose]], width: float) -> None:
    driven = {"front": [ahead(poses[0], vehicle["wheelbase"]) for poses in states]}
    for body, poses in enumerate(zip(*states, strict=True)):
        driven[f"trailer_{body}" if body else "rear"] = [pose[:2] for pose in poses]
    assert list(tracks) == list(driven)
    for name, points in driven.items():
        assert shapely.hausdorff_distance(tracks[name], LineString(points)) < width / 2000, name
        assert math.dist(tracks[name].coords[0], points[0]) < width / 2000, name


def check_dxf(path: Path, envelope: Any, tracks: Json) -> None:
    drawing = ezdxf.readfile(path)
    audit = drawing.audit()
    assert not audit.has_errors and not audit.has_fixes, [entry.message for entry in audit.errors + audit.fixes]
    found = [(line.dxf.layer, line.is_closed, [(x, y) for x, y, _ in line.points()]) for line in drawing.modelspace()]
    rings = [ring for part in envelope.geoms for ring in [part.exterior, *part.interiors]]
    expected = [("SWEPT_ENVELOPE", True, ring.coords[:-1]) for ring in rings]
    expected += [(f"TRACK_{name.upper()}", False, track.coords[:]) for name, track in tracks.items()]
    assert found == expected
    assert all(layer in drawing.layers for layer, _, _ in found)


def in_survey_coordinates(scenario: Json) -> Json:
    east, north = 512_345.6, 5_412_345.7
    bounds = {name: [x + east, y + north] for name, (x, y) in scenario["world"]["bounds"].items()}
    ends = {name: scenario[name] for name in ("start", "goal")}
    moved = {name: {**end, "x": end["x"] + east, "y": end["y"] + north} for name, end in ends.items()}
    return {**scenario, **moved, "world": {"bounds": bounds}}


def main(kinoweld: str) -> None:
    def example(name: str) -> Any:
        return json.loads(subprocess.check_output([kinoweld, "convert", name]))

    # A round trip with holes, a rig that reverses, and a concave body.
    scenarios = [example(name) for name in ["milk-run", "truck-dock", "pallet-pickup"]]
    for scenario in [*scenarios, in_survey_coordinates(example("three-point-turn"))]:
        with tempfile.TemporaryDirectory() as folder:
            files = {form: Path(folder, f"plan.{form}") for form in ["csv", "geojson", "dxf"]}
            # Long steps would show up an envelope that skips the motion between the states.
            command = [kinoweld, "plan", "-", "--quiet", "--dt=3", "--time-limit=120", f"--rate={RATE}"]
            command += [f"--{form}={path}" for form, path in files.items()]
            subprocess.check_output(command, input=json.dumps(scenario).encode())
            vehicle = scenario["vehicle"]
            states = [axles(vehicle, row) for row in csv.DictReader(files["csv"].read_text().splitlines())]
            collection = json.loads(files["geojson"].read_text())
            assert collection["type"] == "FeatureCollection"
            first, *others = collection["features"]
            assert first["properties"]["kind"] == "envelope"
            envelope = shape(first["geometry"])
            tracks = {feature["properties"]["axle"]: shape(feature["geometry"]) for feature in others}
            width = 2 * max(y for _, y in outline(vehicle["body"]))
            check_envelope(envelope, vehicle, states, width)
            check_tracks(tracks, vehicle, states, width)
            check_dxf(files["dxf"], envelope, tracks)
        print(f"{scenario['name']}: both files hold the {envelope.area:.1f} m² and the {len(tracks)} tracks")


if __name__ == "__main__":
    main(sys.argv[1])
