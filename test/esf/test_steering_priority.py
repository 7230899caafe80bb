"""Who steers: the driver, an evasion, the stop, the guard, a disturbance, a lane departure."""

import pytest
from esf_drives import BESIDE, COASTING, IN_THE_WAY, clearance, driven, said, spans

STOP_AT_2 = [{"at": 0.1, "press": {"button": "stop", "duration": 2.2}}, {"at": 2.1, "unresponsive": True}]
GUST = {"duration": 2, "gust": {"side": "left"}}


@pytest.mark.parametrize(("torque", "overrides"), [(-3.8, False), (-4.2, True), (2.0, False), (2.4, True)])
def test_the_driver_comes_before_an_evasion(torque, overrides):
    driver = [{"at": 0, "unresponsive": True}, {"at": 2.4, "steer": {"torque": torque, "duration": 0.5}}]
    run = driven({"duration": 4.2, "driver": driver, "traffic": [IN_THE_WAY]})
    assert said(run, "fading out: overridden by the driver") == overrides
    assert run.trace.on("esf")[-1] != overrides


def test_an_evasion_under_way_keeps_the_steering_while_the_stop_brakes_and_then_hands_it_over():
    run = driven({"duration": 10, "driver": [COASTING, *STOP_AT_2], "traffic": [IN_THE_WAY | {"gap": 100}]})
    ((start, end),), ((stop, _),) = spans(run, "esf"), spans(run, "rmf")
    assert start < stop < stop + 2 < end < 10 and clearance(run) >= 0.3
    assert run.trace.between(stop, end).on("optical").all()
    assert (run.trace.between(start)["support_torque"] > 0).all()


def test_a_stop_that_keeps_its_lane_evades_and_needs_no_correction():
    drift = {"at": 3, "drift": {"side": "right", "distance": 1.6}}
    keys = {"traffic": [BESIDE | {"actions": [drift]}], "disturbances": [GUST | {"at": 3, "gust": {"side": "right"}}]}
    run = driven({"duration": 8, "driver": STOP_AT_2} | keys)
    assert spans(run, "rmf") and spans(run, "esf") and not spans(run, "csf")
    assert clearance(run) >= 0.3


@pytest.mark.parametrize(
    "keys",
    [{"driver": [{"at": 1, "drift": {"side": "left"}}]}, {"disturbances": [GUST | {"at": 2.5}]}],
    ids=["a correction", "a gust"],
)
def test_an_evasion_takes_over_without_a_gap_from(keys):
    driver = [COASTING, *keys.get("driver", [])]
    run = driven({"duration": 8, "traffic": [IN_THE_WAY | {"gap": 190, "offset": -1.5}]} | keys | {"driver": driver})
    assert spans(run, "csf")[0][1] == spans(run, "esf")[0][0]


def test_a_strong_gust_takes_over_from_a_correction():
    driver = [{"at": 1, "drift": {"side": "left"}}]
    run = driven(
        {"duration": 8, "driver": driver, "disturbances": [{"at": 4.5, "gust": {"side": "left", "speed": 25}}]}
    )
    assert said(run, "correcting a drift") and said(run, "countering a side force")
    assert len(spans(run, "csf")) == 1 and run.trace["dtlm_left"].min() > -0.3


@pytest.mark.parametrize(
    ("mode", "steers"), [("aebs_active", True), ("esc_active", False), ("other_steering", False), ("trailer", False)]
)
def test_an_evasion_goes_with_emergency_braking_and_yields_to_the_rest(mode, steers):
    run = driven({"duration": 3, "driver": [COASTING], "traffic": [IN_THE_WAY], "modes": [{"at": 0, mode: True}]})
    assert bool(spans(run, "esf")) == steers
