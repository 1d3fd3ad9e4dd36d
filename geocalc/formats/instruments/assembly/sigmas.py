"""The mean errors of a total station's observations, where the user has not stated them."""

from geocalc.model.head import CentringErrors, Head, Sigmas
from geocalc.model.units import Units
from geocalc.model.words import listed, with_unit

USUAL = Sigmas(
    direction=3.0, zenith=5.0, distance=(2.0, 2.0), centring=CentringErrors(1.0, 1.0), assumed=True
)  # in seconds and mm


def in_units(sigmas: Sigmas, old: Units, new: Units, digits: int = 15) -> Sigmas:
    """From the small units of `old` to those of `new`, to so many digits."""

    def scaled(size: float | None, factor: float) -> float | None:
        return size and float(f"{size * factor:.{digits}g}")

    second = new.rho / old.rho
    length = old.metres / new.metres
    return sigmas._replace(
        direction=scaled(sigmas.direction, second),
        angle=scaled(sigmas.angle, second),
        azimuth=scaled(sigmas.azimuth, second),
        zenith=scaled(sigmas.zenith, second),
        distance=sigmas.distance and (scaled(sigmas.distance[0], length) or 0.0, sigmas.distance[1]),
        levelling=scaled(sigmas.levelling, length),
        setup=scaled(sigmas.setup, length),
        centring=sigmas.centring and CentringErrors(*(scaled(error, length) or 0.0 for error in sigmas.centring)),
    )


def completed(head: Head, nominal: Sigmas | None) -> Sigmas:
    """The head's own, and for the rest an instrument's (in seconds and mm), or the usual ones.

    A direction then has unit weight, so that m0 is its mean error.
    """
    own = head.sigmas
    other = in_units(nominal or USUAL, Units(), head.units, 3 if nominal else 2)
    if own.direction and own.distance:
        return own
    if not own.direction:
        unit = other.direction if own.unit == 1 and other.direction else own.unit
        own = own._replace(direction=other.direction, zenith=own.zenith or other.zenith, unit=unit)
    if not head.sigmas.direction and not own.distance:
        own = own._replace(centring=own.centring or other.centring)
    return own._replace(distance=own.distance or other.distance, assumed=other.assumed)


def assumptions(head: Head) -> list[str]:
    """A warning that states the sigmas, where they are a guess."""
    sigmas = head.sigmas
    units = head.units
    if not sigmas.assumed:
        return []
    size, unit = (1.0, " mm") if units.length == "m" else (1 / 1000, f" {units.length}")
    constant, ppm = sigmas.distance or (0.0, 0.0)
    angles = {"directions": sigmas.direction, "zenith angles": sigmas.zenith}
    parts = [with_unit(f"{noun} {sigma:g}", units.second) for noun, sigma in angles.items() if sigma]
    parts.append(f"distances {constant * size:g}{unit} + {ppm:g} ppm")
    parts += [f"centring {sigmas.centring.instrument * size:g}{unit}"] if sigmas.centring else []
    return [f"The file of readings states no mean errors. The weights rest on {listed(parts)}. State yours as `sigma`."]
