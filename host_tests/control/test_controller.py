import json
import runpy

import pytest

from mpsled import Board, Controller
from mpsled_tools import boardfile, paths
from mpsled_tools.wiring import wire_up

BOARD = {
    "format": 1,
    "mcu": "rp2040",
    "buses": {"can": {"type": "uartcan", "id": 1, "tx": 4, "rx": 5}},
    "chips": [{"chip": "MPQ7225", "address": [0, 1], "r_iset": 6000}],
    "curve": "linear",
    "effects": [{"effect": "solid"}],
}


@pytest.fixture(params=["rp2040", "esp32"])
def lamp(request, tmp_path, monkeypatch):
    """Gives the simulator and models for BOARD with some keys changed."""
    monkeypatch.chdir(tmp_path)
    sims = []

    def build(**keys):
        (tmp_path / "board.json").write_text(json.dumps(BOARD | {"mcu": request.param} | keys))
        sim, models = wire_up(boardfile.load("board.json"))
        sims.append(sim)
        return sim, models

    yield build
    sims.pop().close()


def ctrl_c():
    raise KeyboardInterrupt


def main_py(sim, ms):
    sim.at(ms, ctrl_c)
    return runpy.run_path(str(paths.main_py()))


def sample(sim, model, *times):
    """Fills, as the time comes, with the first LED's duty."""
    duties = []
    for ms in times:
        sim.at(ms, lambda: duties.append(model.duty(0)))
    return duties


def test_it_dims_on_a_temperature_warning_and_recovers(lamp):
    sim, (hot, other) = lamp(monitor={"hot_brightness": 51, "cool_ms": 1000})
    sim.at(500, lambda: hot.heat(155))
    sim.at(4000, lambda: hot.heat(100))
    duties = sample(sim, other, 400, 1500, 3900, 4900, 6500)
    main_py(sim, 7000)
    assert duties == [4095, 819, 819, 819, 4095]


@pytest.mark.parametrize("keys, duty", [({}, 0), ({"safe_level": 51}, 819)])
def test_a_crashed_effect_gives_the_safe_level_and_the_monitor_goes_on(lamp, capsys, keys, duty):
    later = {"effect": "blink", "after_ms": 1000}
    sim, models = lamp(watchdog_ms=1000, effects=BOARD["effects"] + [later], **keys)
    board = Board()
    controller = Controller(board)

    def broken(zone, ms):
        del board.panel.levels[5:]
        raise ZeroDivisionError("in the effect")

    sim.at(500, lambda: board.player.play(broken))
    sim.at(2000, models[1].brown_out)
    sim.at(4000, ctrl_c)
    controller.run()
    assert {model.duty(i) for model in models for i in range(16)} == {duty}
    assert isinstance(controller.crash, ZeroDivisionError)
    assert sim.watchdog_bites == 0
    said = "".join(capsys.readouterr())
    assert "in the effect" in said and "MPQ7225@1: reset" in said


def test_a_hung_effect_starves_the_watchdog(lamp):
    sim, _ = lamp(watchdog_ms=1000)
    board = Board()
    sim.at(2500, lambda: board.player.play(lambda zone, ms: sim.advance(ms=1500)))
    bites = []
    sim.at(2400, lambda: bites.append(sim.watchdog_bites))
    sim.at(4000, ctrl_c)
    Controller(board).run()
    assert (bites, sim.watchdog_bites) == ([0], 1)


def test_ctrl_c_leaves_the_chips_at_hand_and_the_watchdog_fed(lamp):
    sim, models = lamp(watchdog_ms=1000, monitor={"pin": 14})
    names = main_py(sim, 500)
    assert models[0].duty(3) == 4095
    sim.advance(ms=5000)
    names["chips"][0][3] = 7
    names["chips"][0].show()
    assert (models[0].duty(3), sim.watchdog_bites) == (7, 0)
    sim.at(6000, ctrl_c)
    names["controller"].run()
    assert (models[0].duty(3), sim.watchdog_bites) == (4095, 0)


def test_a_chip_that_is_missing_at_boot_joins_when_it_appears(lamp, capsys):
    sim, (missing, other) = lamp()
    missing.unplug()
    sim.at(2000, missing.plug)
    before, after = sample(sim, other, 300), sample(sim, missing, 2200)
    main_py(sim, 2500)
    assert before == after == [4095]
    assert "MPQ7225@0: offline\nMPQ7225@0: online\n" in capsys.readouterr().out


def test_a_restart_with_adopt_does_not_blink_the_lamp(lamp):
    sim, models = lamp(
        chips=[BOARD["chips"][0] | {"adopt": True}], effects=[{"effect": "solid", "level": 51}]
    )
    main_py(sim, 500)
    models[0].history = []
    main_py(sim, 1000)
    assert (models[0].duty(0), models[0].history) == (819, [])


def test_a_wrong_board_file_gets_one_line_and_no_traceback(lamp, tmp_path, capsys):
    lamp()
    (tmp_path / "board.json").write_text(json.dumps(BOARD | {"fsp": 30}))
    runpy.run_path(str(paths.main_py()))
    assert capsys.readouterr().out.startswith("mpsled: board.json: fsp: unknown key")


def test_a_brightness_chosen_while_dimmed_is_kept(lamp):
    sim, (hot, _) = lamp(monitor={"cool_ms": 100})
    board = Board()
    sim.at(200, lambda: hot.heat(155))
    sim.at(1500, lambda: setattr(board.panel, "brightness", 100))
    sim.at(2000, lambda: hot.heat(25))
    sim.at(4000, ctrl_c)
    Controller(board).run()
    assert board.panel.brightness == 100


def test_a_chip_adopted_in_standby_is_switched_on_only_at_boot(lamp):
    sim, models = lamp(chips=[BOARD["chips"][0] | {"adopt": True}], effects=[{"effect": "breathe"}])
    main_py(sim, 300)["chips"][0].off()
    names = main_py(sim, 600)
    assert models[0].on
    names["chips"][0].off()
    sim.at(900, ctrl_c)
    names["controller"].run()
    assert not models[0].on
