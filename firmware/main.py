# mpsled controller
"""Plays /board.json. After Ctrl-C, the names below are at hand in the REPL."""

import os
import sys

import mpsled

if sys.platform == "esp32" and "wifi.txt" in os.listdir():
    # Python's heap grows into the memory that the radio needs, so the radio takes its share first.
    try:
        import network

        network.WLAN(network.STA_IF)
    except (ImportError, OSError, RuntimeError):
        pass  # the controller says why

try:
    board = mpsled.Board("board.json")
except ValueError as error:
    print("mpsled: board.json:", error)
else:
    controller = mpsled.Controller(board)
    chips, panel, player, monitor = board.chips, board.panel, board.player, controller.monitor
    print("mpsled:", board)
    controller.run()
    print("mpsled: stopped. Try chips, panel, player and monitor; controller.run() plays on.")
