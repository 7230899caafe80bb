"""Where the nodes listen for the standard messages."""

from lanewarden.config.section import Section


class TopicConfig(Section):
    """The topics of standard messages. Lanewarden's own topics are moved with ROS remapping."""

    image: str = "/camera/image_raw"
    """`sensor_msgs/Image`. `CompressedImage` is read from the same name plus `/compressed`."""
    camera_info: str = "/camera/camera_info"
    """`sensor_msgs/CameraInfo`."""
    odometry: str = "/odom"
    """`nav_msgs/Odometry`, used while no `VehicleState` arrives."""
    cabin_image: str = "/cabin_camera/image_raw"
    """The cabin camera's pictures, raw or compressed, where `driver.face_model` is set."""
