"""amqtt on loopback, in a process of its own that ends with the one that started it."""

import asyncio
import logging
import socket
import subprocess
import sys
from typing import Any

HOST = "127.0.0.1"
LOGIN = "lamp", "hünter 2"


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


class RealBroker:
    """It admits only LOGIN, and keeps nothing through a restart."""

    def __init__(self) -> None:
        self.port = free_port()
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> "RealBroker":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        command = [sys.executable, "-m", __name__, str(self.port)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdout and self._process.stdout.readline(), "the broker did not start"

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None


async def _serve(port: int) -> None:
    from amqtt.broker import Broker
    from amqtt.plugins.base import BaseAuthPlugin

    class Doorman(BaseAuthPlugin):
        async def authenticate(self, *, session: Any) -> bool:
            return (session.username, session.password) == LOGIN

    globals()["Doorman"] = Doorman  # amqtt finds a plug-in by its name
    config = {
        "listeners": {"default": {"type": "tcp", "bind": f"{HOST}:{port}"}},
        "plugins": {"__main__.Doorman": {}},
    }
    await Broker(config).start()
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    logging.disable()
    asyncio.run(_serve(int(sys.argv[1])))
