"""Structures that are described by a few numbers, and only generate a frame."""

from rkopt.parameters.record import InputError
from rkopt.structures.drawing import Drawing
from rkopt.structures.frame import Frame
from rkopt.structures.model import Model
from rkopt.structures.skeleton import Skeleton


class Template(Skeleton):
    """A family of frames."""

    def _frame(self) -> Frame:
        """Called with plain numbers and with traced ones, so it may compute but not compare."""
        raise TypeError("choose a kind of structure")

    def _drawing(self) -> Drawing:
        return self._frame()._drawing()

    def _validate_in(self, model: Model) -> None:
        frame = self._frame()
        try:
            frame._validate()
            frame._validate_materials(model)
        except InputError as error:
            raise InputError("structure", f"in the frame that it generates, {error}") from None
        super()._validate_in(model)
