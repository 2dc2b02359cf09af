"""Board files where they matter: within a board's stack, and giving its RAM back."""

import sys
import unittest

from mpsled import Board
from mpsled_sim import Sim

TEXT = """{"format": 1, "mcu": "rp2040", // as people write it
"buses": {"b": {"type": "i2c", "sda": "GP4", "scl": 5}},
"chips": [{"chip": "MPQ3326B", "address": 0x30, "r_iset": "24k9", "latch": False,},],
"inputs": {"k": {"type": "knob", "pin": 26}}, "live": [{"protocol": "ddp"}],
%s}"""


def board_with(more):
    from mpsled.board.reader import Reader

    return Board(Reader((TEXT % more).encode()))


class Reading(unittest.TestCase):
    def fault(self, more):
        try:
            board_with(more)
        except ValueError as error:
            return str(error)

    def test_it_reads_the_file_and_keeps_only_the_description_loaded(self):
        board = board_with('"zones": {"z": {"channels": "0\u20135", "order": "RGB"}}')
        self.assertEqual((board.chips[0].r_iset, len(board.panel.zones["z"])), (24900, 2))
        loaded = sorted(name for name in sys.modules if name.startswith("mpsled.board."))
        self.assertEqual(loaded, ["mpsled.board.board", "mpsled.board.description"])

    def test_a_started_board_keeps_only_what_the_controller_reads(self):
        with Sim():
            board = board_with('"zones": {"z": {"channels": 3}}, "safe_level": 9')
            board.start()
        kept = board.description
        self.assertEqual((kept.chips, kept.zones, kept.safe_level), ([], [], 9))
        self.assertEqual((len(board.chips), len(board.panel.zones["z"])), (1, 1))

    def test_a_fault_has_its_line(self):
        self.assertIn("line 5, column 16: a number", self.fault('"budget_ma": 1,500'))
        self.assertEqual(self.fault('"fsp": 1'), "fsp: unknown key; did you mean 'fps'? (line 5)")

    def test_deep_nesting_is_a_fault_of_the_file_and_not_of_the_stack(self):
        self.assertIn("at most 32 deep", self.fault('"comment": ' + "[" * 1000))
        deep = "[" * 28 + "99" + "]" * 28
        self.assertIn("not 99", self.fault('"zones": {"z": {"channels": %s}}' % deep))
        self.assertIn("color", self.fault('"effects": [{"effect": "solid", "color": %s}]' % deep))
