"""Real Home Assistant against `mpsled sim --live`: `python -m mpsled_dev.home.trial PYTHON`.

PYTHON is that of an environment that has Home Assistant. All stays on loopback, and the light is
judged by the chip model's currents.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

from pytest import approx

from mpsled_dev.home.peers import HERE, Peer, loopback_board, start_lamp, until
from mpsled_dev.home.real_broker import LOGIN, RealBroker, free_port

DESK, RING = "light.study_lamp_desk", "light.study_lamp_ring"
POWER, WHEEL = "switch.study_lamp_power", "number.study_lamp_wheel"
PROBLEM = "binary_sensor.study_lamp_problem"
ODD_NAME = 'Küche "1/2" + #3'
ODD = "light.study_lamp_kuche_1_2_3"


def milliamps(*levels: float, share: float = 1) -> Any:
    """Of LEDs of 50 mA at these levels, as on a screen."""
    return approx([50 * share * (level / 255) ** 2.2 for level in levels], rel=0.03, abs=0.03)


class Trial:
    lamp: Peer
    assistant: Peer

    def __init__(self, python: str, folder: Path, broker: RealBroker) -> None:
        self.python, self.folder, self.broker = python, folder, broker
        self.board = loopback_board(broker.port)

    def run(self) -> None:
        with start_lamp(self.board, self.folder) as self.lamp:
            with self._start_assistant():
                self.finds_the_lamp()
                self.sets_the_lights()
                self.sees_the_wall()
                self.sees_a_broken_led()
            self.lamp.ask("press")
            with self._start_assistant():
                self.comes_back("Home Assistant", "off")
                self.broker.stop()
                self.expect(DESK, state="unavailable")
                self.lamp.ask("press")
                self.broker.start()
                self.comes_back("the broker", "on")
                self.lamp.ask("lose_wifi")
                self.lamp.ask("press")
                # amqtt does not time a silent client out, so here no will is to be waited for.
                until(lambda: any("Wi-Fi: lost" in line for line in self.lamp.said), True)
                self.lamp.ask("give_wifi")
                self.comes_back("the Wi-Fi", "off")
                self.follows_a_new_board_file()

    def finds_the_lamp(self) -> None:
        self.expect(DESK, state="on", brightness=200, color_temp_kelvin=2700)
        self.expect(DESK, supported_color_modes=["color_temp"], max_color_temp_kelvin=6500)
        self.expect(RING, state="off", supported_color_modes=["rgb"])
        self.expect(POWER, state="on")
        self.expect(WHEEL, state="200", max=255)
        self.expect(PROBLEM, state="off", device_class="problem")
        print("It finds the lamp.")

    def sets_the_lights(self) -> None:
        self.call("light.turn_on", RING, rgb_color=[255, 128, 0], brightness=128, transition=0.5)
        until(self.ring, milliamps(128, 64.25, 0))
        self.expect(RING, state="on", rgb_color=[255, 128, 0], brightness=128)
        # 3815 K is halfway between 2700 and 6500, in mireds.
        self.call("light.turn_on", DESK, color_temp_kelvin=3815, brightness=255)
        until(self.desk, milliamps(255, 255, share=0.5))
        self.expect(DESK, color_temp_kelvin=3815)
        self.expect(WHEEL, state="255")
        self.call("light.turn_on", RING, effect="blink")
        self.expect(RING, effect="blink")
        for levels in 2 * [(0, 0, 0), (128, 64.25, 0)]:
            until(self.ring, milliamps(*levels))
        self.call("light.turn_on", RING, effect="off")
        self.call("light.turn_off", RING)
        self.expect(RING, state="off")
        until(self.ring, [0, 0, 0])
        print("It sets brightness, colour, kelvin and an effect.")

    def sees_the_wall(self) -> None:
        self.lamp.ask("press")
        self.expect(DESK, state="off")
        until(self.desk, [0, 0])
        self.call("switch.turn_on", POWER)
        self.call("number.set_value", WHEEL, value=100)
        self.expect(DESK, state="on", brightness=100)
        self.lamp.ask("turn", 12)
        self.expect(DESK, brightness=124)
        until(self.desk, milliamps(124, 124, share=0.5))
        print("It sees the button and the wheel, and works both.")

    def sees_a_broken_led(self) -> None:
        self.lamp.ask("open", 2)
        self.expect(PROBLEM, state="on", faults=["MPQ3326B@0x30: open on channel 2 (pin LED3)"])
        self.lamp.ask("repair")
        self.expect(PROBLEM, state="off", faults=[])
        print("It sees a broken LED, and its repair.")

    def comes_back(self, what: str, desk: str) -> None:
        """The button was pressed meanwhile."""
        self.expect(DESK, state=desk)
        self.call("light.turn_on", RING, rgb_color=[0, 0, 255], brightness=255)
        until(self.ring, milliamps(0, 0, 255))
        self.call("light.turn_off", RING, transition=0)
        until(self.ring, [0, 0, 0])
        print(f"All comes right after a restart of {what}.")

    def follows_a_new_board_file(self) -> None:
        self.lamp.__exit__()
        self.expect(DESK, state="unavailable")
        self.board["zones"]["ring"] = {"channels": ["4-13"], "order": "RGBWC"}
        self.board["zones"]["plain"] = {"channels": ["14-15"]}
        self.board["lights"] = {ODD_NAME: {"zone": "ring"}, "plain": {"zone": "plain"}}
        with start_lamp(self.board, self.folder) as self.lamp:
            self.expect(ODD, state="off", friendly_name="Study lamp " + ODD_NAME)
            self.expect("light.study_lamp_plain", supported_color_modes=["brightness"])
            until(lambda: {DESK, RING} & set(self.states()), set())
            self.call("light.turn_on", ODD, rgbww_color=[10, 0, 0, 255, 128])  # cold, then warm
            until(lambda: self.lamp.ask("look")[4:9], milliamps(10, 0, 0, 128, 255))
            self.expect(ODD, rgbww_color=[10, 0, 0, 255, 128])
        print("Renamed and removed lights follow the board file.")

    def _start_assistant(self) -> Peer:
        command = [self.python, "-P", HERE / "assistant.py", self.folder, str(free_port())]
        self.assistant = Peer(command, self.folder)  # type: ignore[arg-type]
        self.assistant.ask(self.broker.port, *LOGIN)
        return self.assistant

    def states(self) -> dict[str, Any]:
        complaints = [line for line in self.assistant.said if "components.mqtt" in line]
        assert not [line for line in complaints if "mqtt.client" not in line], complaints
        return dict(self.assistant.ask())

    def call(self, service: str, entity: str, **data: object) -> None:
        self.assistant.ask(*service.split("."), {"entity_id": entity, **data})

    def expect(self, entity: str, **wanted: object) -> None:
        def look() -> dict[str, object]:
            found = self.states().get(entity, {})
            return {key: found.get(key) for key in wanted}

        until(look, wanted)

    def desk(self) -> Any:
        return self.lamp.ask("look")[:2]

    def ring(self) -> Any:
        return self.lamp.ask("look")[4:7]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, RealBroker() as broker:
        trial = Trial(str(Path(sys.argv[1]).absolute()), Path(folder), broker)
        try:
            trial.run()
        except AssertionError:
            print("The lamp said:\n", *trial.lamp.said)
            print("Home Assistant said:\n", *trial.assistant.said)
            raise
    print("Home Assistant and the lamp agree.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
