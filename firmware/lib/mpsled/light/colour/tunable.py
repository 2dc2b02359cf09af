"""A zone of pixels with a warm and a cold white LED."""

from micropython import const

from ..easing import IN, OUT, eased
from ..kernels_light import mix_light
from .pixels import Pixels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ..canvas import Canvas


class Tunable(Pixels):
    """It fades by light. By levels, the way from warm to cold would dip to 44 % of it."""

    def __init__(
        self, canvas: "Canvas", name: str, channels: "list[int]", curve: int, letters: str
    ) -> None:
        super().__init__(canvas, name, channels, curve, letters)
        self._drawn = self.room()
        self._linear = canvas.is_curve(curve, "linear")

    def blend(self, saved: "array[int]", mix: int) -> None:
        self.save(self._drawn)
        if self._linear:
            mix_light(self, saved, self._drawn, mix, mix)
        else:
            mix_light(self, saved, self._drawn, eased(IN, mix), eased(OUT, mix))
