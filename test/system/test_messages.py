"""Every signal crosses the wire unchanged, and the messages name the same choices as the code."""

import dataclasses
import enum
import types
import typing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message

from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_TYPES, DriverControls, VehicleState
from lanewarden_lab.bags.writer import bag_encoder, current_types, signal_serializer
from lanewarden_ros.codec import decode
from lanewarden_ros.nodes.inbox import Inbox
from lanewarden_ros.transport import ENCODER, message_class

PLAIN = {
    float: st.floats(allow_nan=False),
    int: st.integers(-(2**31), 2**31 - 1),
    bool: st.booleans(),
    str: st.text("az °µ→,", max_size=9),
}


def values(hint):
    if typing.get_origin(hint) is types.UnionType:
        return st.none() | values(typing.get_args(hint)[0])
    if typing.get_origin(hint) is tuple:
        return st.lists(values(typing.get_args(hint)[0]), max_size=3).map(tuple)
    if dataclasses.is_dataclass(hint):
        fields = {name: values(inner) for name, inner in typing.get_type_hints(hint).items()}
        if "stamp" in fields:
            fields["stamp"] = st.integers(0, 2 * 10**18).map(lambda nanoseconds: nanoseconds / 10**9)
        return st.builds(hint, **fields)
    return PLAIN[hint] if hint in PLAIN else st.sampled_from(hint)


def message_types(kind):
    yield kind
    for hint in typing.get_type_hints(kind).values():
        for inner in (hint, *typing.get_args(hint)):
            if dataclasses.is_dataclass(inner):
                yield from message_types(inner)


@pytest.mark.parametrize("kind", SIGNAL_TYPES.values())
@settings(max_examples=25, derandomize=True, deadline=None)
@given(data=st.data())
def test_a_signal_survives_serialisation(kind, data):
    signal = data.draw(values(kind))
    message = ENCODER.encode(signal)
    assert decode(kind, deserialize_message(serialize_message(message), type(message))) == signal
    name = f"lanewarden_msgs/msg/{kind.__name__}"
    recorded = signal_serializer(name)(signal)
    assert decode(kind, deserialize_message(recorded, type(message))) == signal
    assert recorded == bytes(current_types().serialize_cdr(bag_encoder().encode(signal), name))


@pytest.mark.parametrize("kind", dict.fromkeys(kind for top in SIGNAL_TYPES.values() for kind in message_types(top)))
def test_a_message_has_the_fields_and_constants_of_its_signal(kind):
    message = message_class(f"lanewarden_msgs/msg/{kind.__name__}")
    hints = typing.get_type_hints(kind)
    assert set(message.get_fields_and_field_types()) == {"header" if name == "stamp" else name for name in hints}
    constants = {(name, getattr(message, name)) for name in vars(type(message)) if name.isupper() and name[0] != "_"}
    for choice in (hint for hint in hints.values() if isinstance(hint, enum.EnumMeta)):
        for member in choice:
            assert any(name.endswith(member.name) and value == member for name, value in constants), member


def test_an_unknown_choice_is_refused():
    message = ENCODER.encode(DriverControls(1.0))
    message.indicator = 9
    with pytest.raises(InputError, match="DriverControls"):
        decode(DriverControls, message)


@pytest.mark.parametrize(
    ("stamps", "expected", "warning"),
    [
        ((50.0, 50.02), 50.02, None),
        ((50.02, 50.0), 50.02, None),
        ((0.0, 0.0), 50.04, "zero"),
        ((1000.0, 1000.0), 50.02, "another clock"),
    ],
    ids=["in order", "overtaken", "zero stamps", "a frozen stamp on another clock still ages"],
)
def test_the_inbox_puts_stamps_on_the_nodes_clock(stamps, expected, warning):
    warnings = set()
    inbox = Inbox("/odom", lambda message: decode(VehicleState, message), warnings.add)
    for now, stamp in zip((50.02, 50.04), stamps, strict=True):
        inbox.receive(ENCODER.encode(VehicleState(stamp, 10.0)))
        newest = inbox.newest(now)
    assert newest.stamp == pytest.approx(expected)
    assert [warning in text for text in warnings] == ([True] if warning else [])
