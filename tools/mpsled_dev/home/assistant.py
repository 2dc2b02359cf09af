"""Real Home Assistant, on loopback, worked by lines of JSON: `assistant.py FOLDER HTTP_PORT`.

It runs in an environment of its own, and so imports nothing of mpsled. Only MQTT is set up, so
nothing looks for devices on the network. It ends with its input.
"""

import asyncio
import json
import logging
import sys
from pathlib import Path
from typing import Any

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.setup import async_setup_component

HOST = "127.0.0.1"


async def _start(folder: str, http_port: int, broker: dict[str, Any]) -> Any:
    from homeassistant.components.network import util

    util.async_get_source_ip = lambda target: HOST  # it would ask for the route to the internet
    Path(folder, "configuration.yaml").touch()
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    http = {"http": {"server_host": [HOST], "server_port": http_port}}
    for name in ("homeassistant", "http", "mqtt"):
        assert await async_setup_component(hass, name, http), name
    if not hass.config_entries.async_entries("mqtt"):
        flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
        done = await hass.config_entries.flow.async_configure(
            flow["flow_id"], {"broker": HOST, **broker}
        )
        assert done["type"] == "create_entry", done
    await hass.async_start()
    return hass


async def _serve(folder: str, http_port: int) -> None:
    """The first line has the broker's port and login. Each other is a service to call, or empty.

    The answer is every entity's state.
    """
    broker = dict(zip(("port", "username", "password"), json.loads(sys.stdin.readline())))
    hass, line = await _start(folder, http_port, broker), "[]"
    while line:
        if call := json.loads(line):
            await hass.services.async_call(*call, blocking=True)
        states = [
            (s.entity_id, {**s.attributes, "state": s.state}) for s in hass.states.async_all()
        ]
        print("answer", json.dumps(states, default=str), flush=True)
        line = await asyncio.to_thread(sys.stdin.readline)
    await hass.async_stop(force=True)


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING, format="%(name)s: %(message)s")
    asyncio.run(_serve(sys.argv[1], int(sys.argv[2])))
