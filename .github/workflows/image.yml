name: Launch tests in the image

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  launch-tests:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        distribution: [humble, jazzy, kilted]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Build the image
        run: >-
          docker build --file docker/Dockerfile --build-arg DISTRIBUTION=${{ matrix.distribution }}
          --target test --tag lanewarden-test .
      - name: Run the system tests under launch_pytest
        run: docker run --rm --init --network none --shm-size 1g lanewarden-test
      - name: Run a launch file
        run: >-
          docker run --rm --init --network none --shm-size 1g lanewarden-test bash -c
          'ros2 launch lanewarden_ros simulation.launch.py scenario:=rmf-in-lane out:=/tmp/run
          && test -s /tmp/run/report.html'
