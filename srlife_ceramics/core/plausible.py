"""What real ceramic parts are like. A value outside these limits is most likely a slip of units.

Every source of numbers is held to the same limits: receivers, meshes, tables, materials and
specimens. Each check gives a warning, or None.
"""

from typing import NamedTuple

from .errors import CodedWarning, InputError


class Limits(NamedTuple):
    low: float
    high: float
    unit: str
    #: The units in which a usual value would fall below and above the limits.
    if_low: str
    if_high: str

    def unit_warning(self, what: str, value: float, cure: str = "") -> CodedWarning | None:
        """Return a warning if a value is outside these limits.

        `what` is the sentence up to the value, such as "The largest stress is".
        """
        if self.low <= value <= self.high:
            return None
        likely = self.if_low if value < self.low else self.if_high
        cure = cure or f"If so, the answer is wrong: convert to {self.unit}."
        return CodedWarning(
            "implausible-units",
            f"{what} {value:.3g}, which looks like {likely} but is taken as {self.unit}. {cure}",
        )


#: The largest stress in a part. No ceramic carries 10 GPa.
STRESS = Limits(2, 1e4, "MPa", "GPa", "Pa, kPa or psi")
#: A specimen's strength, or a scale parameter.
STRENGTH = Limits(10, 1e4, "MPa", "GPa", "Pa, kPa or psi")
#: In a tube. A real one may be 0, which is not doubted.
PRESSURE = Limits(0, 200, "MPa", "", "Pa, kPa or psi")
#: The largest dimension of a part or a specimen.
LENGTH = Limits(0.5, 1e5, "mm", "metres", "micrometres")
#: A tube's outer radius.
RADIUS = Limits(1.5, 2000, "mm", "metres or inches", "micrometres")
VOLUME = Limits(0.1, 1e12, "mm^3", "m^3", "cubic micrometres")
#: The peak flux on a receiver.
FLUX = Limits(0.005, 10, "W/mm^2", "kW/mm^2", "kW/m^2 or W/m^2")
#: From a tube to the air.
CONVECTION = Limits(0, 1e-3, "W/(mm^2 K)", "", "W/(m^2 K)")
TEMPERATURE = Limits(200, 4000, "K", "Celsius", "another unit")

ONE_DIMENSION = (
    "A 1D tube is not a design value: it cannot feel its cold side, and its risk can be too low by "
    "many powers of ten."
)


def check_kelvin(place: str, coldest: float, cure: str = "Give temperatures in kelvin.") -> None:
    if not coldest > 0:
        raise InputError(
            f"{place}: a temperature is {coldest:g} K, at or below absolute zero. {cure}"
        )
