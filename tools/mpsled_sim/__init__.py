"""A `machine` shim, a virtual clock and register-level models of the chips mpsled drives."""

from .hooks import install
from .models.mp3320a import MP3320AModel
from .models.mpq3326 import MP3324Model, MPQ3324Model, MPQ3326BModel
from .models.mpq7225 import MPQ7225Model
from .sim import RuleBroken, Sim

__all__ = [
    "MP3320AModel",
    "MP3324Model",
    "MPQ3324Model",
    "MPQ3326BModel",
    "MPQ7225Model",
    "RuleBroken",
    "Sim",
    "install",
]
