"""The lamp on CPython and on MicroPython, against amqtt on loopback. Paho plays Home Assistant."""

import json
from contextlib import contextmanager

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client
from pytest import approx
from sim_command import run_fixture  # noqa: F401

from mpsled_dev.home.peers import loopback_board, start_lamp, until
from mpsled_dev.home.real_broker import HOST, LOGIN, RealBroker
from mpsled_dev.unix_tests import MICROPYTHON, MISSING
from mpsled_tools import mqtt

NAME = 'Küche "1" #'


@contextmanager
def listening(broker):
    """A client, and the last payload of each topic."""
    heard = {}
    client = Client(CallbackAPIVersion.VERSION2)
    client.username_pw_set(*LOGIN)
    client.on_connect = lambda *_: client.subscribe("#")
    client.on_message = lambda _, __, message: heard.update({message.topic: message.payload})
    client.connect(HOST, broker.port)
    client.loop_start()
    try:
        yield client, heard
    finally:
        client.disconnect()
        client.loop_stop()


def find(heard, name):
    def configs():
        found = [json.loads(text) for at, text in heard.copy().items() if at.endswith("/config")]
        return [config for config in found if config["name"] == name]

    until(lambda: len(configs()), 1)
    until(lambda: heard.get(configs()[0]["availability_topic"]), b"online")
    return configs()[0]


@pytest.mark.parametrize("on_micropython", [False, True])
def test_a_lamp_is_found_worked_and_lost(tmp_path, on_micropython):
    if on_micropython and not MICROPYTHON:
        pytest.skip(MISSING)
    with RealBroker() as broker:
        board = loopback_board(broker.port)
        board["lights"][NAME] = board["lights"].pop("ring")
        with start_lamp(board, tmp_path, on_micropython and MICROPYTHON) as lamp:
            with listening(broker) as (client, heard):
                topic = find(heard, NAME)["command_topic"]
                client.publish(topic, '{"state":"ON","brightness":1,500}')
                client.publish(topic, b'{"state":"\xff"}')
                client.publish(topic, "x" * 20_000)
                client.publish(topic, '{"state":"ON","color":{"r":0,"g":0,"b":255}}')
                until(lambda: lamp.ask("look")[4:7], approx([0, 0, 50]))
            broker.stop()
            lamp.ask("press")
            lamp.ask("open", 6)
            broker.start()
            with listening(broker) as (client, heard):
                assert json.loads(heard[find(heard, "desk")["state_topic"]])["state"] == "OFF"
                problem = find(heard, "Problem")
                until(lambda: b"channel 6" in heard[problem["json_attributes_topic"]], True)
                lamp.__exit__()
                until(lambda: heard[problem["availability_topic"]], b"offline")
    assert "".join(lamp.said).count("dropped a command") == 3


def test_the_simulator_reaches_the_broker_only_when_live(run, tmp_path, monkeypatch):
    monkeypatch.setenv(mqtt.USER_VARIABLE, LOGIN[0])
    monkeypatch.setenv(mqtt.VARIABLE, LOGIN[1])
    with RealBroker() as broker, listening(broker) as (_, heard):
        (tmp_path / "b.json").write_text(json.dumps(loopback_board(broker.port)))
        assert "no answer" in run("b.json", "--seconds", "9", "--no-faults").out
        assert not heard
        until(lambda: "connected" in run("b.json", "--live", "--seconds", "1").out, True)
