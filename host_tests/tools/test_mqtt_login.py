"""`mpsled flash --mqtt-user`: what is stored, and that the password is never printed."""

from argparse import Namespace

import pytest

from mpsled_tools import boardfile, cli, flash, mqtt


@pytest.fixture(autouse=True)
def no_board(monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.delenv(mqtt.VARIABLE, raising=False)


def stored(user):
    return flash._secrets(Namespace(wifi=None, mqtt_user=user), boardfile.load("pico_w_home"))


def test_the_password_comes_from_the_environment_or_else_a_prompt(monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "typed")
    assert stored("zoë") == {"/mqtt.txt": "zoë\ntyped\n".encode()}
    monkeypatch.setenv(mqtt.VARIABLE, "from outside")
    assert stored("me") == {"/mqtt.txt": b"me\nfrom outside\n"}
    assert (stored(""), stored(None)) == ({"/mqtt.txt": b"\n\n"}, {})


@pytest.mark.parametrize(
    "words, password, cause",
    [
        ("pico_w_home --mqtt-user me", "hunter2\nmore", "one line"),
        ("pico_w_home --mqtt-user me", "hunter2\udce4", "UTF-8"),
        ("pico_w_home --mqtt-user me", "hunter2" * 40, "256 bytes"),
        ("pico_demo --mqtt-user me", "hunter2", 'needs the key "home_assistant"'),
        ("--mqtt-user me hunter2", "", "no such board file"),
        ("pico_w_home --mqtt-user me hunter2", "", "too many arguments"),
        ("pico_w_home --mqtt-user me --mqtt-password=hunter2", "", "too many arguments"),
    ],
)
def test_a_mistake_is_refused_unquoted(monkeypatch, capsys, words, password, cause):
    monkeypatch.setenv(mqtt.VARIABLE, password)
    try:
        assert cli.main(["flash", *words.split()]) == 1
    except SystemExit as stop:
        assert stop.code == 2
    out, err = capsys.readouterr()
    assert cause in err and "hunter" not in out + err
