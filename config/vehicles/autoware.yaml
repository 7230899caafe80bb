# A car with Autoware's vehicle interface: lanewarden up --config autoware.yaml
# Copy this file, and take the sizes from your vehicle_info.param.yaml.
format_version: 1
vehicle:
  wheelbase: 2.7
  width: 1.8
  front_overhang: 0.9
  rear_overhang: 1.0
  steering_ratio: 15.5
# The camera's mount comes from /tf_static.
topics:
  image: /sensing/camera/camera0/image_raw
  camera_info: /sensing/camera/camera0/camera_info
adapter:
  type: autoware
  autoware: {steer_only: true}  # false for a vehicle that has only MANUAL and AUTONOMOUS, as PACMod does
  objects:
    - {type: autoware, topic: /perception/object_recognition/tracking/objects}
