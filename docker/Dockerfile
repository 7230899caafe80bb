# Lanewarden on ROS 2 Humble, Jazzy or Kilted, for x86-64 and ARM. Build it from the top of the repository:
#   docker build -f docker/Dockerfile --build-arg DISTRIBUTION=humble -t lanewarden .
ARG DISTRIBUTION=jazzy
FROM ros:${DISTRIBUTION} AS runtime

SHELL ["/bin/bash", "-o", "pipefail", "-c"]

# The ROS repository keeps only the newest build of each package, so a pinned version would soon be gone.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        python3-venv "ros-$ROS_DISTRO"-{ackermann-msgs,radar-msgs,vision-msgs,rmw-cyclonedds-cpp} \
    && rm -rf /var/lib/apt/lists/*

# ROS's own Python packages stay visible. Its messages are built against numpy 1, so that stays too.
ENV PATH=/opt/venv/bin:$PATH
WORKDIR /opt/lanewarden
COPY pyproject.toml docker/list_requirements.py ./
RUN python3 -m venv --system-site-packages /opt/venv \
    && pip install --no-cache-dir "tomli==2.2.1" \
    && python3 list_requirements.py can >/tmp/requirements.txt \
    && pip install --no-cache-dir --requirement /tmp/requirements.txt

COPY . .
# colcon runs under the venv's Python, so that the nodes' executables start that one.
RUN . "/opt/ros/$ROS_DISTRO/setup.bash" \
    && python3 -m colcon --log-base /dev/null build --base-paths ros2_ws/src --build-base /tmp/build \
        --install-base /opt/lanewarden/ros2_ws/install --cmake-args -DBUILD_TESTING=OFF \
    && rm -rf /tmp/build

ENTRYPOINT ["/opt/lanewarden/docker/entrypoint.sh"]
CMD ["lanewarden", "--help"]

FROM runtime AS test

# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends "ros-$ROS_DISTRO-launch-pytest" \
    && rm -rf /var/lib/apt/lists/* \
    && pip install --no-cache-dir "pytest==7.4.4" "hypothesis==6.112.1"
CMD ["python3", "-m", "pytest", "test/system"]

FROM runtime
