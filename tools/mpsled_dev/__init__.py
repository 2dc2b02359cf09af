"""Tools for working on mpsled itself. They need a checkout, and are not in the wheel."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
