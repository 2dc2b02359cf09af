"""The parts of `mpsled flash` that need no board. host_tests/pico/test_install.py has the rest."""

import contextlib
import json
import socket
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from mpremote.transport import TransportError, TransportExecError

from mpsled_tools import UserError, cli, device, flash, paths, wifi
from mpsled_tools.mpy import Target, build_folder


@pytest.fixture(autouse=True)
def no_real_ports(monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


@pytest.fixture
def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"socket://127.0.0.1:{unused.getsockname()[1]}"


def refusal(capsys, *words):
    assert cli.main(["flash", *words]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    return line


def test_no_board_is_a_plain_message(closed_port, capsys):
    assert f"no board at {closed_port}" in refusal(capsys, "pico_demo", "--port", closed_port)
    assert "no board found" in refusal(capsys, "pico_demo")


def test_the_board_file_is_checked_before_the_port_is_opened(closed_port, tmp_path, capsys):
    (tmp_path / "broken.json").write_text("{")
    assert "broken.json" in refusal(capsys, str(tmp_path / "broken.json"), "--port", closed_port)


@pytest.mark.parametrize("name, version", [("micropython", (1, 22, 2)), ("circuitpython", (9, 0))])
def test_other_firmware_is_refused(name, version):
    board = SimpleNamespace(exec=len, eval=lambda code: (name, version, "", 0))
    with pytest.raises(UserError, match="needs MicroPython 1.23"):
        device.identify(board)


@pytest.mark.parametrize(
    "machine, mcu",
    [
        ("Raspberry Pi Pico W with RP2040", "rp2040"),
        ("Raspberry Pi Pico2 with RP2350-RISCV", "rp2350"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32"),
        ("TinyPICO with ESP32-PICO-D4", "esp32"),
        ("Generic ESP32S3 module with ESP32S3", "esp32s3"),
        ("LOLIN_C3_MINI with ESP32-C3FH4", "esp32c3"),
        ("Generic ESP32S2 module with ESP32S2", "esp32s2"),
        ("PYBv1.1 with STM32F405RG", None),
    ],
)
def test_the_mcu_is_told_from_the_boards_description(machine, mcu):
    assert flash.mcu_of(machine) == mcu


# sys.implementation._mpy is version | sub-version << 8 | architecture << 10, with flags above.
@pytest.mark.parametrize(
    "mpy, plain, viper",
    [
        (6 | 3 << 8 | 4 << 10, "mpy", "mpy"),
        (6 | 3 << 8 | 11 << 10 | 1 << 16, "mpy", "mpy"),
        (6 | 3 << 8, "mpy", "py"),  # no native emitter
        (6 | 3 << 8 | 15 << 10, "mpy", "py"),  # an architecture of the future
        (6 | 2 << 8 | 10 << 10, "mpy", "py"),  # other native code
        (7 | 4 << 10, "py", "py"),  # other bytecode
        (0, "py", "py"),  # loads no .mpy at all
    ],
)
def test_source_is_sent_where_a_mpy_would_not_load(mpy, plain, viper, tmp_path):
    (tmp_path / "bus").mkdir()
    (tmp_path / "bus/plain.py").write_text("def f(): pass")
    (tmp_path / "bus/kernels_crc.py").write_text("@micropython.viper\ndef f(): pass")
    files = build_folder(tmp_path, Target.from_board(mpy), "/")
    assert set(files) == {f"/bus/plain.{plain}", f"/bus/kernels_crc.{viper}"}


@pytest.mark.parametrize(
    "release, arch, refused",
    [
        ("1.25", "rv32imc", True),
        ("1.25", "armv6m", False),
        ("1.27", "armv7emsp", False),
        ("1.99", "xtensawin", True),
    ],
)
def test_only_a_compiler_known_to_be_right_gets_the_kernels(
    release, arch, refused, tmp_path, monkeypatch
):
    monkeypatch.setattr("mpsled_tools.mpy.release", lambda: release)
    (tmp_path / "plain.py").write_text("")
    assert list(build_folder(tmp_path, Target(arch), "")) == ["plain.mpy"]
    (tmp_path / "kernels.py").write_text("@micropython.viper\ndef f(): pass")
    refusal = pytest.raises(UserError, match=f"mpy-cross {release} .*{arch}; run: pip install")
    with refusal if refused else contextlib.nullcontext():
        assert "kernels.mpy" in build_folder(tmp_path, Target(arch), "")


def test_a_pull_down_on_an_rp2350_is_warned_of_before_anything_is_copied(
    closed_port, tmp_path, capsys
):
    config = json.loads(paths.find_board("pico_tail_light").read_text()) | {"mcu": "rp2350"}
    (tmp_path / "b.json").write_text(json.dumps(config))
    cli.main(["flash", str(tmp_path / "b.json"), "--port", closed_port])
    assert "(erratum E9), and hold brake on" in capsys.readouterr().out


SECRET = "hunter2 pässword "


@pytest.fixture
def wifi_board(tmp_path, monkeypatch):
    monkeypatch.setenv(wifi.VARIABLE, SECRET)
    config = json.loads(paths.find_board("esp32_lamp").read_text())
    (tmp_path / "b.json").write_text(json.dumps(config | {"wifi": {"hostname": "lamp"}}))
    return str(tmp_path / "b.json")


@pytest.mark.parametrize("password", ["", "8 chars!", "x" * 63, "aF" * 32, SECRET])
def test_the_password_comes_from_a_prompt_or_else_the_environment(password, monkeypatch):
    monkeypatch.delenv(wifi.VARIABLE, raising=False)
    monkeypatch.setattr("getpass.getpass", lambda prompt: password)
    assert wifi.credentials("Café") == f"Café\n{password}\n".encode()
    monkeypatch.setenv(wifi.VARIABLE, "from outside")
    assert wifi.credentials("Café") == "Café\nfrom outside\n".encode()


# IEEE 802.11: a passphrase has 8 to 63 characters, a raw key 256 bits, an SSID up to 32 bytes.
@pytest.mark.parametrize(
    "ssid, password, cause",
    [
        ("home", "hunter2", "8 to 63"),
        ("home", "hunter2!" * 8, "8 to 63"),
        ("home", "hunter2\nmore", "one line"),
        ("home", "hunter2\udce4", "UTF-8"),
        ("", SECRET, "1 to 32 bytes"),
        ("é" * 17, SECRET, "not 34"),
    ],
)
def test_bad_credentials_are_refused_unquoted(
    wifi_board, monkeypatch, capsys, ssid, password, cause
):
    monkeypatch.setenv(wifi.VARIABLE, password)
    line = refusal(capsys, wifi_board, "--wifi", ssid)
    assert cause in line and "hunter" not in line


def test_wifi_needs_its_key_and_a_password(wifi_board, monkeypatch, capsys):
    assert 'needs the key "wifi"' in refusal(capsys, "esp32_lamp", "--wifi", "home")
    monkeypatch.delenv(wifi.VARIABLE)
    monkeypatch.setattr("getpass.getpass", Mock(side_effect=EOFError))
    assert wifi.VARIABLE in refusal(capsys, wifi_board, "--wifi", "home")


def test_a_password_in_the_boards_place_is_not_quoted(capsys):
    line = refusal(capsys, "--wifi", "home", SECRET)
    assert "no such board file" in line and "hunter" not in line


@pytest.mark.parametrize("more", [[SECRET], ["--password", SECRET], [f"--wifi-password={SECRET}"]])
def test_a_password_on_the_command_line_is_refused_unquoted(wifi_board, capsys, more):
    with pytest.raises(SystemExit):
        cli.main(["flash", wifi_board, "--wifi", "home", *more])
    err = capsys.readouterr().err
    assert "takes none here" in err and "hunter" not in err


@pytest.mark.parametrize(
    "error", [TransportError(SECRET), TransportExecError(b"", SECRET), OSError(28, SECRET)]
)
def test_a_failed_write_does_not_quote_the_password(wifi_board, monkeypatch, capsys, error):
    board = Mock(eval=lambda code: b"", fs_writefile=Mock(side_effect=error))
    monkeypatch.setattr(device, "connect", lambda port: contextlib.nullcontext(board))
    monkeypatch.setattr(device, "identify", lambda board: ("Lamp with ESP32", None))
    monkeypatch.setattr(flash, "_package", lambda *_: {})
    monkeypatch.setattr(flash, "_install", lambda *_: None)
    assert cli.main(["flash", wifi_board, "--wifi", "home", "--force"]) == 1
    out, err = capsys.readouterr()
    assert "/wifi.txt" in err and "full" in err and "hunter" not in out + err
