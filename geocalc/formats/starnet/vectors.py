"""The lines G0 to G3 of a GNSS vector. Its figures are in metres, whatever the job's unit."""

import math
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.correlated import Covariance
from geocalc.formats.starnet.project import ProjectKeys
from geocalc.formats.starnet.setting import NAME_THE_GRID
from geocalc.formats.starnet.survey import JobSurvey
from geocalc.formats.starnet.values import Fields
from geocalc.model.covariances import check_definite
from geocalc.model.errors import GeocalcError
from geocalc.model.head import CentringErrors, Sigmas
from geocalc.model.kinds import GEOCENTRIC
from geocalc.model.units import SMALL_PER_LENGTH


class VectorLines:
    """A vector is entered when its lines have ended."""

    def __init__(self, survey: JobSurvey, options: ProjectKeys) -> None:
        self.survey = survey
        self.options = options
        self._lines: dict[str, Fields] = {}

    def read(self, fields: Fields) -> None:
        """Any of the four lines."""
        line = fields.line
        before = f"G{int(line.code[1]) - 1}"
        if line.code in ("G2", "G3") and (before not in self._lines or line.code in self._lines):
            raise line.error(f"this {line.code} line follows no {before}", "A vector has G1, G2 and G3, in that order.")
        try:
            if line.code == "G0" or (line.code == "G1" and "G1" in self._lines):
                self.finish()
        finally:
            self._lines[line.code] = fields

    def finish(self) -> None:
        """Enters the vector in hand, if there is one."""
        lines, self._lines = self._lines, {}
        if "G1" not in lines:
            return
        survey = self.survey
        builder = survey.builder
        fields = lines["G1"]
        line = fields.line
        if survey.setting.dimension != "3D":
            raise line.error("a vector needs a job in 3D", "Make the project's adjustment 3D, or remove the vectors.")
        if not survey.setting.grid:
            mend = "Make the project a grid job." if survey.library.project else NAME_THE_GRID
            raise line.error("a vector needs a map grid", mend)
        first, second = fields.names(2)
        start = survey.point(first, line)
        end = survey.point(second, line, line.description)
        metres = _figures(fields, "dX, dY and dZ") if fields.rest else np.full(3, np.nan)
        covariance = self._covariance(lines, float(np.linalg.norm(metres)))
        columns = self._centring(fields)
        unit = survey.setting.units.metres
        rows = [
            builder.rows.add(kind, start, end, value / unit, line.number, **columns)
            for kind, value in zip(GEOCENTRIC, metres.tolist())
        ]
        builder.covariances.append(Covariance(np.array(rows), covariance * (SMALL_PER_LENGTH / unit) ** 2))
        if fields.inline.vector_factors != (1.0, 1.0):
            builder.vector_factors |= dict.fromkeys(rows, fields.inline.vector_factors)

    def _covariance(self, lines: dict[str, Fields], length: float) -> Floats:
        """In square metres."""
        if "G2" not in lines:
            return self._default(lines["G1"], length) ** 2 * np.eye(3)
        second = lines["G2"]
        if "G3" not in lines:
            raise second.line.error("this vector has no G3 line", "Add it. Is the file cut off?")
        xx, yy, zz = _figures(second, "three variances or standard errors")
        xy, xz, yz = _figures(lines["G3"], "three covariances or correlations")
        matrix = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
        if second.inline.correlations:
            matrix = np.array([[1, xy, xz], [xy, 1, yz], [xz, yz, 1]]) * np.outer([xx, yy, zz], [xx, yy, zz])
        try:
            check_definite(matrix)
        except GeocalcError as error:
            mend = f"{error.mend} Standard errors and correlations need .GPS WEIGHT STDERRCORR before them."
            raise second.line.error(error.message, mend) from None
        return matrix

    def _default(self, fields: Fields, length: float) -> float:
        """The project's standard error of each component, in metres."""
        keys = self.options
        if not keys.number("gps_defaults"):
            mend = "Add its G2 and G3 lines, or give the project default standard errors for vectors."
            raise fields.line.error("this vector has no weights", mend)
        if keys.number("gps_defaults_alt_vert"):
            mend = "Switch it off, and give the height a factor of its own with .GPS FACTOR 1 VERT 2."
            raise keys.error("gps_defaults_alt_vert", "a default standard error of the height alone is not read", mend)
        ppm = keys.size("gps_defaults_ppm")
        sigma = keys.size("gps_defaults_stderr") + (ppm * 1e-6 * length if ppm else 0.0)
        if math.isnan(sigma) or sigma < 1e-9:
            raise fields.line.error("the project's defaults give this vector no standard error", "Add its G2 and G3.")
        return sigma

    def _centring(self, fields: Fields) -> dict[str, Any]:
        """The antennas are an instrument of their own, since a total station's centring does not hold for them."""
        plan, height = (1000 * error for error in fields.inline.vector_centring)
        if not (plan or height):
            return {"centred": False}
        self.survey.remark(
            "the centring of the vectors is added for each of their ends, after any factor.", fields.line
        )
        sigmas = Sigmas(centring=CentringErrors(plan, plan, height))
        return {"instrument": self.survey.library.added(f"GNSS {plan:g}/{height:g} mm", sigmas, fields.line)}


def _figures(fields: Fields, what: str) -> Floats:
    if len(fields.rest) != 3:
        raise fields.line.error(f"this {fields.line.code} line needs {what}, and nothing else", "Check the line.")
    return np.array([fields.line.figure(field) for field in fields.rest])
