"""Proves, before arming, that an Autoware vehicle enters each mode that an intervention will ask for."""

from collections.abc import Callable, Generator

from lanewarden.adapters.autoware import AutowareVehicle
from lanewarden.adapters.autoware_mode import Mode

Trial = Generator[None, None, str]
"""It yields while it waits for the vehicle, and returns the objection, if there is one."""

_WARM_UP = 0.2  # s of commands before the first request
_ANSWER_TIME = 3.0  # s


def try_modes(vehicle: AutowareVehicle, clock: Callable[[], float], timeout: float, with_reports: bool) -> Trial:
    """Each mode is held only until it shows, with a command to go on as before.

    A simulator in lockstep stands still while it waits for us, so there it is the answers that count, and not the
    reports.
    """
    modes = vehicle.modes

    def wait(seconds: float, done: Callable[[], bool] = bool) -> Generator[None, None, bool]:
        deadline = clock() + seconds
        yield  # so that the request has gone out
        while not done() and clock() < deadline:
            yield
        return done()

    def enter(mode: Mode) -> Generator[None, None, str]:
        vehicle.trying = mode
        yield from wait(_ANSWER_TIME, lambda: modes.answer is not None or not modes.ours)
        accepted = modes.answer or (mode is Mode.MANUAL and not modes.ours)
        shown = (lambda: modes.mode is mode) if mode.obeys else (lambda: not modes.mode.obeys)
        return "" if accepted and (not with_reports or (yield from wait(timeout, shown))) else modes.complaint()

    if modes.mode.obeys and not modes.ours:
        return f"something else has put the vehicle into the mode {modes.mode.name}; it must be in MANUAL"
    try:
        yield from wait(_WARM_UP * with_reports)
        for mode in vehicle.modes_needed:
            objection, release = (yield from enter(mode)), (yield from enter(Mode.MANUAL))
            if objection or release:
                return objection or release
    finally:
        vehicle.trying = Mode.MANUAL
    return ""
