"""The fields of other projects' messages, for bags that hold no definitions, as those of Humble and before."""

from collections.abc import Mapping

FOREIGN_FIELDS: Mapping[str, str] = {
    "ackermann_msgs/msg/AckermannDrive": (
        "float32 steering_angle; float32 steering_angle_velocity; float32 speed; float32 acceleration; float32 jerk"
    ),
    "ackermann_msgs/msg/AckermannDriveStamped": "std_msgs/Header header; AckermannDrive drive",
    "autoware_vehicle_msgs/msg/ControlModeReport": "builtin_interfaces/Time stamp; uint8 mode",
    "autoware_vehicle_msgs/msg/TurnIndicatorsReport": "builtin_interfaces/Time stamp; uint8 report",
    "autoware_vehicle_msgs/msg/SteeringReport": "builtin_interfaces/Time stamp; float32 steering_tire_angle",
    "autoware_vehicle_msgs/msg/VelocityReport": (
        "std_msgs/Header header; float32 longitudinal_velocity; float32 lateral_velocity; float32 heading_rate"
    ),
    "autoware_perception_msgs/msg/TrackedObjects": "std_msgs/Header header; TrackedObject[] objects",
    "autoware_perception_msgs/msg/TrackedObject": (
        "unique_identifier_msgs/UUID object_id; float32 existence_probability; "
        "ObjectClassification[] classification; TrackedObjectKinematics kinematics; Shape shape"
    ),
    "autoware_perception_msgs/msg/TrackedObjectKinematics": (
        "geometry_msgs/PoseWithCovariance pose_with_covariance; "
        "geometry_msgs/TwistWithCovariance twist_with_covariance; "
        "geometry_msgs/AccelWithCovariance acceleration_with_covariance; uint8 orientation_availability; "
        "bool is_stationary"
    ),
    "autoware_perception_msgs/msg/Shape": (
        "uint8 type; geometry_msgs/Polygon footprint; geometry_msgs/Vector3 dimensions"
    ),
    "autoware_perception_msgs/msg/ObjectClassification": "uint8 label; float32 probability",
    "radar_msgs/msg/RadarTracks": "std_msgs/Header header; RadarTrack[] tracks",
    "radar_msgs/msg/RadarTrack": (
        "unique_identifier_msgs/UUID uuid; geometry_msgs/Point position; geometry_msgs/Vector3 velocity; "
        "geometry_msgs/Vector3 acceleration; geometry_msgs/Vector3 size; uint16 classification; "
        "float32[6] position_covariance; float32[6] velocity_covariance; float32[6] acceleration_covariance; "
        "float32[6] size_covariance"
    ),
    "vision_msgs/msg/Detection3DArray": "std_msgs/Header header; Detection3D[] detections",
    "vision_msgs/msg/Detection3D": (
        "std_msgs/Header header; ObjectHypothesisWithPose[] results; BoundingBox3D bbox; string id"
    ),
    "vision_msgs/msg/BoundingBox3D": "geometry_msgs/Pose center; geometry_msgs/Vector3 size",
    "vision_msgs/msg/ObjectHypothesisWithPose": "ObjectHypothesis hypothesis; geometry_msgs/PoseWithCovariance pose",
    "vision_msgs/msg/ObjectHypothesis": "string class_id; float64 score",
    "foxglove_msgs/msg/CompressedVideo": (
        "builtin_interfaces/Time timestamp; string frame_id; uint8[] data; string format"
    ),
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": (
        "std_msgs/Header header; int32 width; int32 height; string encoding; uint64 pts; uint8 flags; "
        "bool is_bigendian; uint8[] data"
    ),
    "can_msgs/msg/Frame": (
        "std_msgs/Header header; uint32 id; bool is_rtr; bool is_extended; bool is_error; uint8 dlc; uint8[8] data"
    ),
}
