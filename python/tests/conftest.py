from pathlib import Path

import kinoweld
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def yard():
    """Its time limit is safe on a loaded machine."""
    return {
        "vehicle": "caravan",
        "world": {
            "bounds": {"min": [-15, -15], "max": [40, 20]},
            "obstacles": [{"type": "box", "center": [12, 0], "size": [4, 6]}],
        },
        "start": {"x": 0, "y": 0, "heading": 0},
        "goal": {"x": 30, "y": 2, "heading": 0},
        "options": {"style": "careful", "effort": "first", "time_limit": 120},
    }


@pytest.fixture
def refusal():
    """Calls a function, and returns the code and the pointer of its error."""

    def refused(function, *arguments, **keywords):
        with pytest.raises(kinoweld.KinoweldError) as caught:
            function(*arguments, **keywords)
        return caught.value.code, caught.value.pointer

    return refused
