"""WiFi against the shim's radio."""

import asyncio
import sys

import pytest

from mpsled import WiFi

PASSWORD = "correct horse"
pytestmark = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


@pytest.fixture
def lan(sim, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wifi.txt").write_text(f"home\n{PASSWORD}\n")
    lan = sim.network
    lan.switch_off()
    lan.ssid, lan.password, lan.join_ms = "home", PASSWORD, 3000
    return lan


def run(sim, wifi, seconds):
    """No look at the link may take any time to speak of."""
    for _ in range(4 * seconds):
        before = sim.now_us
        wifi.update()
        assert sim.now_us - before < 100
        sim.advance(250)


def test_it_joins_with_power_saving_off_and_prints_the_address(sim, lan, capsys):
    wifi = WiFi(hostname="lamp")
    assert wifi.address is None

    async def main():
        task = asyncio.create_task(wifi.run())
        await asyncio.sleep(4)
        task.cancel()

    asyncio.run(main())
    assert (wifi.address, lan.hostname, lan.power_saving) == ("192.0.2.10", "lamp", False)
    assert capsys.readouterr().out == "mpsled: Wi-Fi: joined home as 192.0.2.10\n"


def test_it_joins_again_after_an_outage(sim, lan, capsys):
    wifi = WiFi()
    run(sim, wifi, 4)
    lan.lose()
    run(sim, wifi, 100)
    assert wifi.address is None
    lan.in_range, lan.address = True, "192.0.2.11"
    run(sim, wifi, 20)
    assert capsys.readouterr().out.splitlines()[1:] == [
        "mpsled: Wi-Fi: lost home",
        "mpsled: Wi-Fi: cannot join home, and keeps trying: it is not in range, or not on 2.4 GHz",
        "mpsled: Wi-Fi: joined home as 192.0.2.11",
    ]


def test_a_wrong_password_is_named_once_and_never_shown(sim, lan, capsys):
    lan.password = "another"
    run(sim, WiFi(), 60)
    assert capsys.readouterr().out == (
        "mpsled: Wi-Fi: cannot join home, and keeps trying: the password is wrong\n"
    )


def test_an_error_of_the_driver_is_reported_and_outlived(sim, lan, capsys):
    wifi = WiFi()
    lan.active = False
    run(sim, wifi, 2)
    assert "cannot join home" in capsys.readouterr().out
    lan.active = True
    run(sim, wifi, 20)
    assert wifi.address


@pytest.mark.parametrize("before, kept", [("home", True), ("old", False)])
def test_a_link_that_outlasted_a_soft_reset_is_kept_if_it_is_the_right_one(sim, lan, before, kept):
    lan.active, lan.joined, lan.status = True, before, "GOT_IP"
    wifi = WiFi()
    run(sim, wifi, 1)
    assert bool(wifi.address) == kept
    run(sim, wifi, 3)
    assert lan.joined == "home"


@pytest.mark.parametrize(
    "text, ssid, password",
    [("\ufeffcafé \r\n 12345678 \r\n", "café ", " 12345678 "), ("open", "open", "")],
)
def test_the_file_as_editors_save_it(sim, lan, tmp_path, text, ssid, password):
    (tmp_path / "wifi.txt").write_bytes(text.encode())
    lan.ssid, lan.password = ssid, password
    run(sim, WiFi(), 4)
    assert lan.joined == ssid


@pytest.mark.parametrize("content", [None, b"", b"\xff\xfesecret", b"home\n" + b"secret" * 99])
def test_a_missing_or_broken_file_says_what_to_do(lan, tmp_path, content):
    file = tmp_path / "wifi.txt"
    file.unlink() if content is None else file.write_bytes(content)
    with pytest.raises(OSError, match="mpsled flash --wifi") as caught:
        WiFi()
    assert "secret" not in str(caught.value) and not lan.active


@pytest.mark.parametrize("args", [("",), ("home", 12345678), ("home", "", "x" * 33)])
def test_bad_arguments(lan, args):
    with pytest.raises(ValueError, match="must be a text") as caught:
        WiFi(*args)
    assert "12345678" not in str(caught.value)


def test_too_little_memory_is_put_plainly(lan):
    lan.radio_fits = False
    with pytest.raises(OSError, match="too little memory"):
        WiFi()


def test_a_board_without_a_radio(lan, monkeypatch):
    monkeypatch.setitem(sys.modules, "network", None)
    with pytest.raises(OSError, match="use a Pico W or an ESP32"):
        WiFi()
