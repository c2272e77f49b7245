"""From the measure in which a number is written to that of its field."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from batchloom.plant.files.measures import Measure, Part, measure_named
from batchloom.plant.files.tree import Unreadable
from batchloom.plant.problem import Measures
from batchloom.plant.validation.dimensions import Dimension
from batchloom.plant.validation.wording import quoted

_ZERO_CELSIUS = {"°C": Fraction(0), "K": Fraction("273.15"), "°F": Fraction(32)}
_IN_THOUSANDS = (Dimension.MASS, Dimension.ENERGY, Dimension.MONEY, Dimension.RESOURCE)
_WORDS_OF_ITS_OWN = re.compile(r"[^\W\d_]\D*")


class Target:
    """The measure of a field, in a problem with these measures."""

    def __init__(self, dimension: Dimension, measures: Measures) -> None:
        self.dimension = dimension
        self.words = dimension.value.replace("mass", measures.mass or Measures.mass).replace(
            "energy", measures.energy or Measures.energy
        )
        # None for counts and resources, which are not converted.
        self.measure = measure_named(self.words)

    def understood(self, text: str) -> Measure:
        """The measure that a text names. Raises Unreadable unless it can be converted to this."""
        if text == "K" and self.dimension in _IN_THOUSANDS:
            text = "thousand"
        written = measure_named(text)
        if self.measure is None:
            return self._as_it_is(written, text)
        if written is None:
            if re.search(r"\btons?\b", text, re.IGNORECASE):
                raise Unreadable(f"{quoted(text)} may be a metric, a short or a long ton; write t")
            raise Unreadable(f"{quoted(text)} is not a known measure; give it in {self.words}")
        if written.has("volume") and self.measure.has("mass"):
            raise Unreadable(
                f"{quoted(text)} is by volume, which cannot be converted without a density; "
                f"give it in {self.words}"
            )
        if self.measure.has("fraction"):
            written = _as_fraction(written)
        if not _fits(written, self.measure):
            raise Unreadable(f"{quoted(text)} cannot be converted to {self.words}")
        return written

    def converted(self, number: float, written: Measure) -> float:
        """What the measure leaves unsaid is the field's own, so `3 €` may be a price per kg."""
        if not math.isfinite(number):
            return number
        # Exact arithmetic, so that 1.1 t is the very number that 1100 kg is.
        exact = Fraction(repr(number))
        if self.measure is None:
            exact *= 1 if written.above or written.below else written.scale
        else:
            exact *= written.scale
            if written.above and self.measure.above:
                if self.dimension is Dimension.TEMPERATURE:
                    exact -= _ZERO_CELSIUS[written.above.name]
                exact *= written.above.size / self.measure.above.size
            sizes = {part.kind: part.size for part in self.measure.below}
            exact *= math.prod(sizes[part.kind] / part.size for part in written.below)
        try:
            return float(exact)
        except OverflowError:
            return math.inf

    def _as_it_is(self, written: Measure | None, text: str) -> Measure:
        if written is None and _WORDS_OF_ITS_OWN.fullmatch(text):
            return Measure()  # such as "operators"
        if written and not written.above and not written.below:
            return written
        if written and self.dimension is Dimension.RESOURCE and not written.has("fraction"):
            return written
        raise Unreadable(f"must be a plain number, without {quoted(text)}")


def completed(cell: Measure, header: Measure) -> Measure:
    """A cell's measure, and the header's for what that leaves unsaid: `3 €` under `per t`."""
    below = (*cell.below, *(part for part in header.below if not cell.is_per(part.kind)))
    if cell.above:
        return cell._replace(below=below)
    return Measure(cell.scale * header.scale, header.above, below)


def _as_fraction(written: Measure) -> Measure:
    """A mass per mass, such as g/t, is a fraction."""
    if written.above and written.above.kind == "mass" and len(written.below) == 1:
        [whole] = written.below
        if whole.kind == "mass":
            return Measure(written.scale, Part("fraction", written.above.size / whole.size))
    return written


def _fits(written: Measure, wanted: Measure) -> bool:
    if written.above and wanted.above and written.above.kind != wanted.above.kind:
        return False
    return all(wanted.is_per(part.kind) for part in written.below)
