"""What the soaks share: how a run fails, and how runs are reported."""

from collections import Counter
from collections.abc import Iterable

from mpsled_sim import Sim


class SoakFailure(AssertionError):
    pass


class Run:
    name: str
    sim: Sim

    def _require(self, holds: object, complaint: str) -> None:
        if not holds:
            raise SoakFailure(f"{self.name}, at {self.sim.now_us / 1e6:.3f} s: {complaint}")


def report(tallies: Iterable[Counter[str]], verdict: str) -> int:
    """Print the sum of the runs' tallies, or the first failure. Return an exit status."""
    try:
        total = sum(tallies, Counter[str]())
    except AssertionError as failure:
        print("FAILED:", failure)
        return 1
    for name, count in sorted(total.items()):
        print(f"{count:8}  {name}")
    print(verdict)
    return 0
