"""A vehicle in MuJoCo, for the field test: rigid bodies on sprung, slipping tyres, with two axles under each trailer.

It shares no equations with the planner. The drive is a torque for a mass that is guessed, the steering is a servo that
gives way, the speed comes from the wheels' spin, and the ground is tilted.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Collection
from typing import Any

import mujoco
import numpy as np

Json = dict[str, Any]
PERIOD, SUBSTEPS, GRAVITY = 0.05, 10, 9.81
FRICTION, ROLLING = 0.8, 0.008


def extent(body: Json) -> tuple[float, float, float]:
    """How far a body reaches ahead of its axle and behind it, and its width."""
    if "polygon" not in body:
        return body["front"], body["rear"], body["width"]
    x, y = np.transpose(body["polygon"])
    return float(x.max()), float(-x.min()), float(np.ptp(y))


class Plant:
    """`state` is the pose, then speed, steering, acceleration and steering rate. Its flaws are its own."""

    def __init__(self, vehicle: Json, _flaws: Collection[str], rng: np.random.Generator) -> None:
        self.vehicle, self.rng, self.trailers = vehicle, rng, vehicle.get("trailers", [])
        self.width = extent(vehicle["body"])[2]
        self.radius, self.half_track = 0.19 * self.width, 0.4 * self.width
        self.mass = 150 * vehicle["wheelbase"] * self.width**2
        sizes = [each["length"] / vehicle["wheelbase"] for each in self.trailers]
        self.loads = [self.mass * rng.uniform(0.2, 0.5) * size for size in sizes]
        self.guessed_mass = (self.mass + sum(self.loads)) * rng.uniform(0.85, 1.15)
        self.delay, self.latency = int(rng.integers(1, 6)), int(rng.integers(0, 4))
        self.lags = np.array([rng.uniform(0.1, 0.3), rng.uniform(0.15, 0.35)])
        self.gain, self.odometry = rng.uniform(0.94, 1.06), rng.uniform(0.96, 1.04)
        self.offsets = np.r_[0, 0, rng.uniform(-0.012, 0.012), rng.uniform(-0.025, 0.025, len(self.trailers))]
        self.askew = rng.uniform(-0.01, 0.01)
        self.model = mujoco.MjModel.from_xml_string(self._world())
        self.data = mujoco.MjData(self.model)

    def _wheel(self, name: str, x: float, side: int, load: float, is_steered: bool = False) -> str:
        """`load` is the mass on it, which its spring carries at rest."""
        stiffness, mass = load * GRAVITY / (0.15 * self.radius), 0.03 * load
        kingpin = f'<joint name="steer{side}" axis="0 0 1" armature="{load * self.radius**2 / 10}"/>'
        return f"""
        <body pos="{x} {side * self.half_track} 0">
          <joint type="slide" axis="0 0 1" stiffness="{stiffness}" damping="{math.sqrt(stiffness * load)}"
                 springref="{-0.15 * self.radius}"/>
          {kingpin if is_steered else ""}
          <joint name="{name}{side}" axis="0 1 0" frictionloss="{ROLLING * load * GRAVITY * self.radius}"/>
          <geom class="tyre" mass="{mass}"/>
        </body>"""

    def _lump(self, mass: float, x: float, length: float) -> str:
        size = f"{length / 2} {self.half_track} {self.radius / 2}"
        return f'<geom type="box" pos="{x} 0 {self.radius}" size="{size}" mass="{mass}"/>'

    def _trailer(self, index: int) -> str:
        """In the frame of the axle that tows it. The two axles carry different shares of the load."""
        if index == len(self.trailers):
            return ""
        trailer, load = self.trailers[index], self.loads[index]
        length, bias = trailer["length"], self.rng.uniform(-0.3, 0.3)
        axles = [(side * min(1.3 * self.radius, 0.15 * length), 0.22 * load * (1 + side * bias)) for side in (-1, 1)]
        wheels = [self._wheel(f"t{index}{x}", x, side, share) for x, share in axles for side in (-1, 1)]
        return f"""
        <body pos="{-trailer.get("hitch_offset", 0) - length} 0 0">
          <joint name="hitch{index}" pos="{length} 0 0" axis="0 0 1"/>
          <joint pos="{length} 0 0" axis="0 1 0"/>
          {self._lump(load, 0.15 * length, length)}{"".join(wheels)}{self._trailer(index + 1)}
        </body>"""

    def _world(self) -> str:
        base, quarter = self.vehicle["wheelbase"], self.mass / 4
        axles = [("rear", 0.0, False), ("front", base, True)]
        wheels = [self._wheel(name, x, side, quarter, steered) for name, x, steered in axles for side in (-1, 1)]
        motors = [f'<motor joint="{name}{side}"/>' for name, _, _ in axles for side in (-1, 1)]
        servo = 12 * quarter * GRAVITY * self.radius
        servos = [f'<position joint="steer{side}" kp="{servo}" dampratio="1"/>' for side in (-1, 1)]
        return f"""
        <mujoco>
          <compiler angle="radian"/>
          <option timestep="{PERIOD / SUBSTEPS}" integrator="implicitfast" cone="elliptic"/>
          <default>
            <geom contype="0" conaffinity="0" friction="{FRICTION}"/>
            <default class="tyre"><geom type="sphere" size="{self.radius}" contype="1"/></default>
          </default>
          <worldbody>
            <geom type="plane" size="0 0 1" conaffinity="1"/>
            <body><freejoint/>{self._lump(self.mass, base / 2, base)}{"".join(wheels)}{self._trailer(0)}</body>
          </worldbody>
          <actuator>{"".join(motors + servos)}</actuator>
        </mujoco>"""

    def place(self, start: Json) -> None:
        """At rest near `start`, on ground with a new tilt. The bodies move in coordinates that begin there."""
        data, self.origin = self.data, np.array([start["x"], start["y"]], float)
        mujoco.mj_resetData(self.model, data)
        x, y, turn = self.rng.normal(size=3).clip(-2, 2) * [0.01 * self.width, 0.01 * self.width, 0.004]
        heading = start["heading"] + turn
        data.qpos[:7] = x, y, self.radius, math.cos(heading / 2), 0, 0, math.sin(heading / 2)
        for i, angle in enumerate(start.get("hitch_angles", [])):
            data.joint(f"hitch{i}").qpos = -angle
        self.model.opt.gravity = 0, 0, -GRAVITY
        mujoco.mj_step(self.model, data, 300)
        pull, downhill = self.rng.uniform(0.1, 0.25) * self.vehicle["limits"]["accel"], self.rng.uniform(0, math.tau)
        self.model.opt.gravity = pull * math.cos(downhill), pull * math.sin(downhill), -GRAVITY
        self.efforts, self.column, self.heading = np.zeros(2), 0.0, heading
        self.commands = deque([np.zeros(2)] * self.delay)
        self._read()
        self.poses = deque([self.state[:-4]] * (self.latency + 1), self.latency + 1)

    def _read(self) -> None:
        w, x, y, z = self.data.qpos[3:7]
        yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
        self.heading += math.remainder(yaw - self.heading, math.tau)
        hitches = [-self.data.joint(f"hitch{i}").qpos[0] for i in range(len(self.trailers))]
        speed = self.data.qvel[0] * math.cos(yaw) + self.data.qvel[1] * math.sin(yaw)
        self.state = np.r_[self.origin + self.data.qpos[:2], self.heading, hitches, speed, self.column, self.efforts]

    def measured(self) -> Json:
        sizes = [0.005 * self.width] * 2 + [0.003] * (len(self.offsets) - 2)
        x, y, heading, *hitches = (self.poses[0] + self.offsets + self.rng.normal(size=len(sizes)) * sizes).tolist()
        spin = sum(self.data.joint(f"rear{side}").qvel[0] for side in (-1, 1)) / 2
        speed = float(self.odometry * spin * self.radius + 0.002 * self.width * self.rng.normal())
        steer = float(self.column + 0.001 * self.rng.normal())
        return {"x": x, "y": y, "heading": heading, "hitch_angles": hitches, "speed": speed, "steer": steer}

    def step(self, command: tuple[float, float]) -> None:
        limits, tick = self.vehicle["limits"], PERIOD / SUBSTEPS
        most = np.array([limits["accel"], limits["steer_rate"]])
        self.commands.append(np.clip(command, -most, most))
        due = self.commands.popleft()
        for _ in range(SUBSTEPS):
            self.efforts += (due - self.efforts) * tick / self.lags
            self.column += tick * self.efforts[1]
            if abs(self.column) > limits["steer"]:
                self.column, self.efforts[1] = math.copysign(limits["steer"], self.column), 0
            slope, spread = math.tan(self.gain * self.column + self.askew), self.half_track / self.vehicle["wheelbase"]
            self.data.ctrl[:4] = self.guessed_mass * self.efforts[0] * self.radius / 4
            self.data.ctrl[4:] = [math.atan2(slope, 1 - side * spread * slope) for side in (-1, 1)]
            mujoco.mj_step(self.model, self.data)
        self._read()
        self.poses.append(self.state[:-4])
