import pytest

from lanewarden.config import load_config
from lanewarden.signals import Objects
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


def play(traffic, seconds, **road):
    config = load_config()
    keys = {"duration": seconds, "road": road, "ego": {"lane": 2, "speed_kmh": 90}, "traffic": traffic}
    world, truths, seen = World(make_scenario(keys, config), config, "ideal"), [], set()
    while world.t < seconds:
        truth, sensed, _ = world.sense()
        truths.append(truth)
        seen |= {each.id for signal in sensed if isinstance(signal, Objects) for each in signal.objects}
        world.advance(None)
    return truths, seen


@pytest.mark.parametrize("reaction", [0.5, 1.5])
def test_a_driver_brakes_one_reaction_time_late_and_stops_short(reaction):
    lead = {"gap": 100, "actions": [{"at": 1, "speed_kmh": 0, "accel": 6}]}
    truths, _ = play([lead, {"gap": 55, "reaction": reaction}], 12)
    assert next(truth.t for truth in truths if truth.traffic[1].accel < -1) == pytest.approx(1 + reaction, abs=0.25)
    front, rear = truths[-1].traffic
    assert rear.speed < 0.5
    assert front.s - rear.s > 4.5


@pytest.mark.parametrize("force", [False, True])
def test_a_cut_in_waits_for_room_unless_it_is_forced(force):
    truths, _ = play([{"gap": 0, "actions": [{"at": 1, "lane": 2, "force": force}]}], 5)
    assert any(truth.contact for truth in truths) == force


def test_a_stream_never_runs_dry_and_oncoming_traffic_comes_towards_us():
    truths, _ = play([{"gap": 200, "speed_kmh": 150, "recurs": True}, {"lane": 3, "gap": 100}], 6, two_way=True)
    stream, oncoming = truths[-1].traffic
    assert stream.id == 3
    assert stream.s < truths[-1].s
    assert oncoming.s < 0


def test_the_sensor_misses_what_is_hidden_or_out_of_range():
    truck = {"lane": 2, "gap": -8, "width": 2.5, "pace": "ego"}
    others = [{"gap": gap, "pace": "ego"} for gap in (-10, -90, 190, 230)]
    assert play([truck, *others], 1)[1] == {1, 2, 4}
