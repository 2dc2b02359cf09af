"""Runs the arithmetic at the ends of its ranges, on either interpreter, and prints the light."""

import sys

from mpsled_sim import Sim, install

DAY = 86_400_000


def main():
    from light_rig import MIXED, Rig

    from mpsled import Board, Player, effects, hsv

    print(Board(sys.argv[1]), hsv(-0x3FFFFFFF), hsv(359, 254, 255))
    with Sim() as sim:
        rig = Rig(sim, MIXED, "log")
        panel = rig.panel
        one = panel.add_zone("one", "0-3", "WRGB", white=(255, 1, 128, 255))
        many = panel.add_zone("many", "51 - 4", "GRB")
        one.set_hsv(0, 20, 100, 255)
        for effect in (
            effects.Breathe(DAY),
            effects.Blink(DAY, DAY, 1),
            effects.Chase(DAY, 10_000, 10_000),
            effects.Chase(700, 2),
            effects.Comet(DAY),
            effects.TurnSignal(DAY, DAY, DAY),
            effects.Welcome(DAY, color="#ff8001"),
            effects.Twinkle(DAY // 2, 100, seed=10_000),
            effects.Rainbow(DAY, -3600),
            effects.Rainbow(),
            effects.Keyframes([(255, 32_767), (0, DAY - 32_767)], ease="out"),
            effects.Keyframes([("1000K", 32_767), ("20000K", 1), ("#fff", DAY - 32_768)]),
        ):
            for ms in (0, 32_766, DAY // 2, DAY - 1, (1 << 29) - 1):
                effect(one, ms)
                effect(many, ms)
                print(rig.shown())
        panel.fill(255)
        for budget in (1_000_000, 2000, 32.767, 2, 0.125, None):
            panel.budget_ma = budget
            print(rig.shown())
        player = Player(panel)
        for level in (0, 255):
            player.fade(level, 40_000)
            for step_ms in (0, 1, 20_000, 19_998, 1, (1 << 29) - 1, (1 << 29) - 1):
                player.mixer.draw(step_ms)
                print(rig.shown())
    with Sim() as sim:
        rig = Rig(sim, MIXED, "log", deep=True, budget_ma=3000)
        panel, player = rig.panel, Player(rig.panel)
        whites = panel.add_zone("whites", "0-9", "RGBWC", kelvin=(1000, 20_000), reserve=True)
        panel.add_zone("plain", "5-30")
        panel.dimmer = panel.limit = 32767
        for goal, zone in ((255, whites), ("20000K", whites), (255, "plain"), (0, None)):
            breathe = effects.Breathe(DAY)
            player.fade(goal, DAY, zone).play(breathe, "plain", DAY, "in", 255)
            for step_ms in (0, 1, DAY // 2, DAY // 2 - 2, 1):
                player.mixer.draw(step_ms)
                breathe.period_ms = DAY - step_ms
                print(rig.shown())
            player.release(breathe, DAY)
    with Sim() as sim:
        rig = Rig(sim, MIXED, "log")
        tall = rig.panel.add_zone("tall", "0-47", "GRBW", width=2, kelvin=1000)
        wide = rig.panel.add_zone("wide", "0-49", width=10, serpentine=True)
        for effect in (
            effects.Fire(600_000),
            effects.Plasma(DAY),
            effects.Text("Gr\xfc\xdf \u2603"),
        ):
            for ms in (0, 1234, DAY // 3, DAY - 1, (1 << 29) - 1):
                for zone in (tall, wide):
                    effect(zone, ms)
                    print(rig.shown())
        for kelvin in ("1000K", "1900K", "20000K"):
            tall.fill(kelvin)
            print(rig.shown())
    print("done")


def watch_arithmetic():
    """Print each result that would allocate on a 32-bit board, or overflow in a kernel."""
    import ast
    import builtins
    from importlib.machinery import SourceFileLoader

    plain = SourceFileLoader.get_code

    def checked(value, bits, where):
        if type(value) is int and not -(1 << bits) <= value < 1 << bits:
            print(where, "gives", value)
        return value

    class Wrap(ast.NodeTransformer):
        def __init__(self, name):
            self.name = name

        def visit_BinOp(self, node):
            if isinstance(node.op, (ast.BitAnd, ast.BitOr)):  # which make nothing larger
                return self.generic_visit(node)
            extra = 31 if "kernels" in self.name else 30, f"{self.name}:{node.lineno}"
            arguments = [self.generic_visit(node)] + [ast.Constant(item) for item in extra]
            return ast.Call(ast.Name("_checked", ast.Load()), arguments, [])

    def get_code(loader, name):
        if not name.startswith("mpsled.light."):
            return plain(loader, name)
        tree = Wrap(name).visit(ast.parse(loader.get_source(name)))
        return compile(ast.fix_missing_locations(tree), loader.path, "exec")

    builtins._checked = checked
    SourceFileLoader.get_code = get_code


install()
if sys.implementation.name == "cpython":
    watch_arithmetic()
main()
