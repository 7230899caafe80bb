"""The adapter's ways into and out of shadow mode."""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from lanewarden.adapters.autoware_trial import Trial
from lanewarden.adapters.interlock import Interlock
from lanewarden_ros.adapters.port import Port
from lanewarden_ros.disarm_socket import DisarmSocket
from lanewarden_ros.nodes.base import StackNode
from lanewarden_ros.topics import NAMESPACE

_TRIAL_STEP, _SOCKET_STEP = 0.01, 0.1  # s of wall time


class Arming:
    """Where the vehicle must be asked for control, arming waits for a trial of that.

    `keep_alive` sends the vehicle a command to go on as before. An adapter that starts armed is `unproven`: it makes
    its trial at the first quiet moment, and disarms if that fails.
    """

    def __init__(
        self,
        node: StackNode,
        port: Port,
        interlock: Callable[[], Interlock],
        keep_alive: Callable[[], None],
        unproven: bool,
    ) -> None:
        self._node, self._port, self._interlock, self._keep_alive = node, port, interlock, keep_alive
        self._unproven = unproven
        self._trial: Trial | None = None
        self._callers: list[Any] = []
        self.refusal = ""
        """Why an adapter that was armed from the start is so no longer."""
        self._stepper = node.create_timer(_TRIAL_STEP, self._step, clock=node.steady_clock)
        self._stepper.cancel()
        node.create_service(Trigger, f"{NAMESPACE}/vehicle/arm", self._on_arm, callback_group=ReentrantCallbackGroup())
        node.offer(Trigger, "vehicle/disarm", lambda _: self._disarm())
        self._socket: DisarmSocket | None = None
        try:
            self._socket = DisarmSocket()
        except OSError as error:
            node.warn_once(f"only DDS can disarm this adapter; does another run in this domain? ({error})")
        node.create_timer(_SOCKET_STEP, self._poll, clock=node.steady_clock)

    @property
    def trying(self) -> bool:
        return self._trial is not None

    def close(self) -> None:
        if self._trial is not None:
            self._trial.close()
        if self._socket is not None:
            self._socket.close()

    async def _on_arm(self, _: Any, response: Any) -> Any:
        interlock = self._interlock()
        objection = self._port.mute or ("" if interlock.armed else interlock.objection)
        if not (objection or interlock.armed) and (self.trying or self._begin()):
            self._callers.append(verdict := Future(executor=self._node.executor))
            objection = await verdict
        response.success, response.message = (False, f"not armed: {objection}") if objection else interlock.arm()
        self.refusal = "" if response.success else self.refusal
        return response

    def _disarm(self) -> tuple[bool, str]:
        self._unproven = False
        if self.trying:
            self._end("it was disarmed meanwhile")
        return self._interlock().disarm(self._node.now())

    def _poll(self) -> None:
        if self._socket is not None and (asker := self._socket.asker()) is not None:
            self._socket.answer(asker, self._disarm()[1])
        if self._unproven and not (self.trying or self._interlock().objection or self._interlock().waiting):
            self._unproven = self._begin()

    def _begin(self) -> bool:
        self._trial = self._port.trial(with_reports=not self._node.simulated_time)
        if self.trying:
            self._stepper.reset()
        return self.trying

    def _step(self) -> None:
        if self._trial is None:
            return
        if self._interlock().intervening:
            self._end("an intervention has begun; arm when it is over")
            return
        try:
            next(self._trial)
        except StopIteration as end:
            if self._unproven and end.value:
                self.refusal = f"disarmed: {end.value}"
                self._interlock().disarm(self._node.now())
            self._unproven = False
            self._end(end.value)
        self._keep_alive()

    def _end(self, objection: str) -> None:
        trial, self._trial, callers, self._callers = self._trial, None, self._callers, []
        if trial is not None:
            trial.close()
        self._stepper.cancel()
        for caller in callers:
            caller.set_result(objection)
