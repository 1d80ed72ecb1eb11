import socket

import pytest
import rclpy
from stage import Stage


@pytest.fixture(scope="session")
def ros():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.exit("these tests send drive commands; run them off the network, with ros/tests/run")
    rclpy.init()
    yield
    rclpy.shutdown()


@pytest.fixture
def stage(ros, tmp_path):
    stage = Stage(tmp_path)
    yield stage
    stage.close()
