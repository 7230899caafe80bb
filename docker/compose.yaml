# From the top of the repository:
#   docker compose -f docker/compose.yaml run --rm demo
#   CONFIG_DIR=~/my_car docker compose -f docker/compose.yaml up vehicle
x-image: &image
  image: lanewarden
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      DISTRIBUTION: ${ROS_DISTRO:-jazzy} # the vehicle's own: ROS does not support a mix
  init: true

services:
  demo:
    <<: *image
    command: [lanewarden, demo, --out, /out/demo]
    network_mode: none
    shm_size: 1gb # pictures travel through shared memory
    volumes:
      - ../out:/out

  vehicle:
    <<: *image
    command: [lanewarden, up, --profile, "${PROFILE:-car}", --config, /config/config.yaml]
    # The camera's and the vehicle's drivers run on the host, and SocketCAN lives in its network.
    network_mode: host
    ipc: host
    environment:
      ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
      RMW_IMPLEMENTATION: ${RMW_IMPLEMENTATION:-rmw_fastrtps_cpp}
    volumes:
      - ${CONFIG_DIR:-../out/calibration}:/config:ro
