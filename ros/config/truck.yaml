# A tractor with a semi-trailer, for both nodes. docs/ros.md has every parameter.
/**:
  ros__parameters:
    vehicle:
      wheelbase: 3.8
      body: {front: 5.2, rear: 0.9, width: 2.5}
      limits: {speed: 3.5, reverse_speed: 1.4, accel: 0.7, steer: 0.62, steer_rate: 0.45}
      trailers:
        "1":
          hitch_offset: -0.6
          length: 8.0
          body: {front: 9.6, rear: 4.0, width: 2.55}
          max_hitch_angle: 1.25
    base_frame: base_link
    steering_joints: [steering]
    hitch_joints: [fifth_wheel]
    lag: 0.15
