"""Curves against their standards, at the pins of the chip models."""

import pytest
from light_rig import Rig, steps

from mpsled_dev import tables


def cie(level):
    """CIE 1931: L* = 116 f(Y) - 16, with f linear below (6/29) cubed."""
    f = (100 * level / 255 + 16) / 116
    return f**3 if f > 6 / 29 else 3 * (6 / 29) ** 2 * (f - 4 / 29)


FORMULAS = {
    "log": lambda n: min(1, 10 ** (3 * (n - 1) / 253 - 1) / 100),
    "cie": cie,
    "gamma": lambda n: (n / 255) ** 2.2,
    "linear": lambda n: n / 255,
}


def sweep(sim, curve, part="MPQ3326B"):
    rig, duties = Rig(sim, [part], curve), []
    for level in range(256):
        rig.panel[0] = level
        duties.append(rig.shown()[0])
    return duties


@pytest.mark.parametrize(("part", "full"), [("MPQ7225", 4095), ("MP3320A", 1024)])
@pytest.mark.parametrize("curve", ["log", "cie", "gamma", "linear", "mpq7225"])
def test_a_curve_rises_from_off_to_full_by_its_formula(sim, curve, part, full):
    duties = sweep(sim, curve, part)
    assert (duties[0], duties[255]) == (0, full)
    assert duties[1] >= 1 and min(steps(duties)) >= 0
    if curve in FORMULAS:
        exact = [max(1, FORMULAS[curve](level) * full) for level in range(1, 256)]
        assert duties[1:] == pytest.approx(exact, abs=0.54)


def test_log_meets_the_published_dali_points(sim):
    duties = sweep(sim, "log")
    for level, percent in {1: 0.1, 85: 0.991, 128: 3.206, 170: 10.091, 229: 50.531}.items():
        assert duties[level] == pytest.approx(percent * 40.95, abs=0.53)
    assert duties[254] == 4095


def test_the_mpq7225_curve_has_the_chips_64_points(sim):
    points = sorted(set(sweep(sim, "mpq7225")[1:255]))
    assert points == pytest.approx([40.95 * 1.075**n for n in range(64)], abs=0.53)


@pytest.mark.parametrize(
    "table",
    [
        [0] + [level * level // 16 + 1 for level in range(1, 255)] + [4095],
        [(level / 255) ** 4 for level in range(256)],
        bytes(range(256)),
    ],
)
def test_a_users_table_is_scaled_to_its_last_entry(sim, table):
    exact = [0] + [max(1, point / table[255] * 4095) for point in table[1:]]
    assert sweep(sim, table) == pytest.approx(exact, abs=0.53)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ("srgb", "'cie', 'gamma', 'linear', 'log', 'mpq7225'"),
        (2.2, "a name or a table"),
        (range(255), "256, not 255"),
        (range(1, 257), r"curve\[0\] must be 0"),
        ([0, 0, *range(2, 256)], r"curve\[1\] must be above 0"),
        ([*range(255), 7], r"curve\[255\].*no less"),
        ([*range(255), float("nan")], r"curve\[255\]"),
        ([*range(255), float("inf")], r"curve\[255\]"),
        ([*range(255), "255"], r"curve\[255\] must be a number"),
    ],
)
def test_a_wrong_curve_is_refused(sim, curve, message):
    with pytest.raises(ValueError, match=message):
        Rig(sim, curve=curve)


def test_the_committed_tables_are_fresh():
    sources = tables.sources()
    stale = [path.name for path, text in sources.items() if path.read_text() != text]
    assert sources and not stale, "run `make generate`"
