"""ROS 2 nodes for kinoweld: `planner` and `tracker`."""
