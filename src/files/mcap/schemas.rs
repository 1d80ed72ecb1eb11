//! The fields of the ROS 2 messages that are written, as they are from Humble on.

/// Each type, and its fields in order.
const TYPES: &[(&str, &str)] = &[
    (
        "ackermann_msgs/AckermannDrive",
        "float32 steering_angle, float32 steering_angle_velocity, float32 speed, float32 acceleration, float32 jerk",
    ),
    ("ackermann_msgs/AckermannDriveStamped", "std_msgs/Header header, ackermann_msgs/AckermannDrive drive"),
    ("builtin_interfaces/Duration", "int32 sec, uint32 nanosec"),
    ("builtin_interfaces/Time", "int32 sec, uint32 nanosec"),
    ("geometry_msgs/Point", "float64 x, float64 y, float64 z"),
    ("geometry_msgs/Pose", "geometry_msgs/Point position, geometry_msgs/Quaternion orientation"),
    ("geometry_msgs/PoseStamped", "std_msgs/Header header, geometry_msgs/Pose pose"),
    ("geometry_msgs/Quaternion", "float64 x, float64 y, float64 z, float64 w"),
    ("geometry_msgs/Transform", "geometry_msgs/Vector3 translation, geometry_msgs/Quaternion rotation"),
    (
        "geometry_msgs/TransformStamped",
        "std_msgs/Header header, string child_frame_id, geometry_msgs/Transform transform",
    ),
    ("geometry_msgs/Twist", "geometry_msgs/Vector3 linear, geometry_msgs/Vector3 angular"),
    ("geometry_msgs/TwistStamped", "std_msgs/Header header, geometry_msgs/Twist twist"),
    ("geometry_msgs/Vector3", "float64 x, float64 y, float64 z"),
    (
        "nav_msgs/MapMetaData",
        "builtin_interfaces/Time map_load_time, float32 resolution, uint32 width, uint32 height, \
         geometry_msgs/Pose origin",
    ),
    ("nav_msgs/OccupancyGrid", "std_msgs/Header header, nav_msgs/MapMetaData info, int8[] data"),
    ("nav_msgs/Path", "std_msgs/Header header, geometry_msgs/PoseStamped[] poses"),
    ("sensor_msgs/CompressedImage", "std_msgs/Header header, string format, uint8[] data"),
    ("std_msgs/ColorRGBA", "float32 r, float32 g, float32 b, float32 a"),
    ("std_msgs/Header", "builtin_interfaces/Time stamp, string frame_id"),
    ("tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"),
    (
        "visualization_msgs/Marker",
        "std_msgs/Header header, string ns, int32 id, int32 type, int32 action, geometry_msgs/Pose pose, \
         geometry_msgs/Vector3 scale, std_msgs/ColorRGBA color, builtin_interfaces/Duration lifetime, \
         bool frame_locked, geometry_msgs/Point[] points, std_msgs/ColorRGBA[] colors, string texture_resource, \
         sensor_msgs/CompressedImage texture, visualization_msgs/UVCoordinate[] uv_coordinates, string text, \
         string mesh_resource, visualization_msgs/MeshFile mesh_file, bool mesh_use_embedded_materials",
    ),
    ("visualization_msgs/MarkerArray", "visualization_msgs/Marker[] markers"),
    ("visualization_msgs/MeshFile", "string filename, uint8[] data"),
    ("visualization_msgs/UVCoordinate", "float32 u, float32 v"),
];

/// A type's `ros2msg` schema: its own fields, and then those of every type that it holds.
pub fn definition(name: &str) -> String {
    let mut text = String::new();
    let mut needed = vec![name];
    let mut next = 0;
    while let Some(&name) = needed.get(next) {
        if next > 0 {
            text += &format!("{}\nMSG: {name}\n", "=".repeat(80));
        }
        for field in TYPES.iter().filter(|known| known.0 == name).flat_map(|known| known.1.split(", ")) {
            text += &format!("{field}\n");
            let held = field.split([' ', '[']).next().filter(|held| held.contains('/') && !needed.contains(held));
            needed.extend(held);
        }
        next += 1;
    }
    text
}
