# The planner server's part of Nav2's parameters, for a small car. docs/ros.md has every parameter.
planner_server:
  ros__parameters:
    planner_plugins: ["GridBased"]
    GridBased:
      plugin: "kinoweld_nav2::Planner"
      model: car
      wheelbase: 0.6
      minimum_turning_radius: 0.9
      # The rear axle is this far ahead of `robot_base_frame`.
      axle_offset: -0.3
      max_speed: 1.0
      max_reverse_speed: 0.5
      # With a trailer: its hitch offset, length, front, rear, width and most hitch angle.
      # trailers: [0.2, 0.8, 0.5, 0.2, 0.5, 1.1]
      # hitch_joints: [hitch]

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      robot_base_frame: base_link
      resolution: 0.05
      track_unknown_space: true
      # The planner's body. A trailer is no part of it.
      footprint: "[[0.45, 0.28], [0.45, -0.28], [-0.45, -0.28], [-0.45, 0.28]]"
      plugins: ["static_layer", "inflation_layer"]
      static_layer:
        plugin: "nav2_costmap_2d::StaticLayer"
      inflation_layer:
        plugin: "nav2_costmap_2d::InflationLayer"
        inflation_radius: 0.6
