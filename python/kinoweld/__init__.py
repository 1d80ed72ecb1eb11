"""Exact kinodynamic motion planning for cars, differential drives and their trailers.

    import kinoweld

    plan = kinoweld.plan("truck-dock")
    print(plan.summary, plan.trajectory["x"])

Scenarios are dictionaries of their JSON. Units are metres, seconds and radians.
"""

from ._answers import Adjusted, Plan, Simulation, Verdict
from ._errors import KinoweldError
from ._files import add_keepout_mask, add_speed_mask, calibrate, load, load_plan, load_poses, load_tracks, load_vehicle
from ._fleet import Coordinator, FleetPlan, plan_fleet, simulate_fleet, verify_fleet
from ._native import VERSION, CancellationToken
from ._pilot import Pilot
from ._requests import correct, feedback, gap_fill, plan, repair, simulate, verify
from ._tracker import Tracker
from ._world import World

__version__ = VERSION
__all__ = [
    "Adjusted",
    "CancellationToken",
    "Coordinator",
    "FleetPlan",
    "KinoweldError",
    "Pilot",
    "Plan",
    "Simulation",
    "Tracker",
    "Verdict",
    "World",
    "add_keepout_mask",
    "add_speed_mask",
    "calibrate",
    "correct",
    "feedback",
    "gap_fill",
    "load",
    "load_plan",
    "load_poses",
    "load_tracks",
    "load_vehicle",
    "plan",
    "plan_fleet",
    "repair",
    "simulate",
    "simulate_fleet",
    "verify",
    "verify_fleet",
]
