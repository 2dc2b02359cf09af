# mpsled controller
"""Plays /board.json. After Ctrl-C, the names below are at hand in the REPL."""

from mpsled import Board, Controller

try:
    board = Board("board.json")
except ValueError as error:
    print("mpsled: board.json:", error)
else:
    controller = Controller(board)
    chips, panel, player, monitor = board.chips, board.panel, board.player, controller.monitor
    print("mpsled:", board)
    controller.run()
    print("mpsled: stopped. Try chips, panel, player and monitor; controller.run() plays on.")
