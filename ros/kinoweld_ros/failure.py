"""Why there is no path, in Nav2's terms."""

import re

from kinoweld import KinoweldError

_NAV2_NAMES = {
    "start_out_of_bounds": "START_OUTSIDE_MAP",
    "goal_out_of_bounds": "GOAL_OUTSIDE_MAP",
    "start_in_collision": "START_OCCUPIED",
    "goal_in_collision": "GOAL_OCCUPIED",
    "time_limit_reached": "TIMEOUT",
    "goal_unreachable": "NO_VALID_PATH",
}


class Failure(Exception):
    """`name` is that of an error code of Nav2's actions, whose numbers differ from one action to the next."""

    def __init__(self, name: str, detail: str) -> None:
        super().__init__(detail)
        self.name = name

    @classmethod
    def of(cls, error: KinoweldError) -> "Failure":
        # To the library, a via point where the vehicle does not fit is a bad request. To Nav2, it is one of the goals.
        if error.code == "invalid_request" and re.fullmatch(r"/via/\d+", error.pointer or ""):
            return cls("GOAL_OCCUPIED", str(error))
        return cls(_NAV2_NAMES.get(error.code, "UNKNOWN"), str(error))
