"""Structures that are described by a few numbers, and only generate a frame."""

from abc import abstractmethod

from rkopt.model.model import Model
from rkopt.parameters.choices import find, substitute
from rkopt.parameters.profiles import Spline, has_taper
from rkopt.parameters.record import InputError
from rkopt.structures.frames.frame import Frame
from rkopt.structures.frames.meshing import Drawing
from rkopt.structures.frames.parts import Place
from rkopt.structures.frames.structure import FrameStructure

JointPlaces = dict[str, tuple[Place, Place]]


class Template(FrameStructure):
    """A family of frames."""

    @abstractmethod
    def frame(self) -> Frame:
        """Called with plain numbers and with traced ones, so it may compute but not compare."""

    def drawing(self) -> Drawing:
        return self.frame().drawing()

    def validate_in(self, model: Model) -> None:
        frame = self.frame()
        try:
            frame.validate()
            frame.validate_materials(model)
        except InputError as error:
            raise InputError("structure", f"in the frame that it generates, {error}") from None
        self._refuse_lost_tapers()
        super().validate_in(model)

    def _refuse_lost_tapers(self) -> None:
        """A set of bars, hangers or posts takes one value of a spline for each member."""
        if not any(map(has_taper, find(self, Spline).values())):
            return
        # Copies can be told apart, even where one spline was given for several sizes.
        marked = substitute(self, Spline, lambda _, spline: spline.updated())
        kept = find(marked.frame(), Spline).values()
        for key, spline in find(marked, Spline).items():
            if has_taper(spline) and spline not in kept:
                cause = "each of these members keeps one size, so it has no slope: omit it"
                raise InputError(f"structure.{key}.taper", cause)
