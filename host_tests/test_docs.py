"""The manual is run, and held against the package."""

import json
import re

import pytest

import mpsled
from mpsled.board import keys
from mpsled.bus import errors, uartcan
from mpsled.chips import flags
from mpsled_dev import ROOT
from mpsled_sim import MP3320AModel, MPQ3326BModel, MPQ7225Model

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_the_snippets_of_a_page_run(sim, page):
    first = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000), fault=7)
    sim.i2c(0).attach(MP3320AModel(0x60))
    sim.uart(0).attach(MPQ7225Model(3, r_iset=6_040))
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), names)
    if page == "README.md":
        assert [round(light) for light in first.lights()] == [25] + [0] * 15
    if page == "repl.md":
        assert names["options"] == {}


def test_the_example_board_file_is_valid():
    (text,) = blocks("board-files.md", "json")
    assert len(mpsled.Board(json.loads(text)).panel) == 16


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_setting_cause_kind_and_effect_is_documented():
    drivers = (mpsled.MPQ3326B, mpsled.MP3320A, mpsled.MPQ7225)
    for page, names in {
        "chips.md": [name for cls in drivers for name in cls.part.setting_names],
        "troubleshooting.md": [
            *errors.HINTS,
            *(each.split(":")[0] for each in uartcan.FAILURES[1:]),
        ],
        "faults.md": flags.KINDS,
        "panel.md": keys.EFFECTS,
    }.items():
        text = PAGES[page].read_text()
        assert [name for name in names if f"`{name}`" not in text] == []
