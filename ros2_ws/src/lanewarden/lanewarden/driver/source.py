"""Where a function gets the estimate of the driver."""

from lanewarden.config import Config
from lanewarden.driver.estimator import DriverEstimator
from lanewarden.signals import DriverEstimate, Snapshot, fresh
from lanewarden.timing import within
from lanewarden.world.ego_lane import EgoLane

_NEWS_TIME = 1.0  # s; an older action was made before this function started


class DriverSource:
    """The monitor's estimate. While it gives none, the same estimator runs here, so a driver still overrides."""

    def __init__(self, config: Config, ego: EgoLane) -> None:
        self._config, self._ego = config, ego
        self._standby: DriverEstimator | None = None
        self.estimate = DriverEstimate()
        self.action: str | None = None
        """The distinct action that has become known in this cycle, if any."""

    def update(self, now: float, inputs: Snapshot) -> DriverEstimate:
        driver, known = fresh(inputs.driver, now, self._config.timeouts.request), self.estimate.acted_at
        if driver is not None and driver.estimate is not None:
            self._standby, estimate = None, driver.estimate
        else:
            self._standby = self._standby or DriverEstimator(self._config, self._ego)
            command = inputs.command
            estimate = self._standby.update(now, inputs, assisted=command is not None and bool(command.steering_source))
        new = estimate.acted_at != known and within(now, estimate.acted_at, _NEWS_TIME)
        self.estimate, self.action = estimate, estimate.action if new else None
        return estimate

    def begin_stop(self) -> None:
        if self._standby is not None:
            self._standby.actions.forget()
