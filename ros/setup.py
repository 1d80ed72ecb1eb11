from setuptools import setup

setup(
    name="kinoweld_ros",
    version="0.1.0",
    packages=["kinoweld_ros"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/kinoweld_ros"]),
        ("share/kinoweld_ros", ["package.xml"]),
        ("share/kinoweld_ros/config", ["config/truck.yaml"]),
    ],
    entry_points={"console_scripts": ["planner = kinoweld_ros.planner:main", "tracker = kinoweld_ros.tracker:main"]},
)
