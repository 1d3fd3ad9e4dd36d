"""Every part that a result can have. Only the type checker and the tests load this list."""

from geocalc.results.accuracy import Accuracy
from geocalc.results.closures import Checks
from geocalc.results.conditions import Conditions
from geocalc.results.covariance import CoordinateCovariance
from geocalc.results.datum import DatumReport
from geocalc.results.derived import DerivedValues
from geocalc.results.disagreements import Disagreements
from geocalc.results.displacements import Displacements
from geocalc.results.error_factors import ErrorFactors
from geocalc.results.faces import Faces
from geocalc.results.geographic import Geographic
from geocalc.results.horizon import HorizonCorrections
from geocalc.results.law import Law
from geocalc.results.levelling import Levelling
from geocalc.results.misfits import Misfits
from geocalc.results.observations import Corrections
from geocalc.results.optimum import Optimum
from geocalc.results.parameters import Estimates
from geocalc.results.planned import Planned
from geocalc.results.points import Coordinates
from geocalc.results.precision import RelativePrecision
from geocalc.results.problem import Solved
from geocalc.results.problem_work import ProblemWork
from geocalc.results.reductions import Reductions
from geocalc.results.reliability import Reliability
from geocalc.results.residuals import PointResiduals
from geocalc.results.series import Averaged
from geocalc.results.setups import DetailSurvey
from geocalc.results.side_shots import ComputedShots
from geocalc.results.sights import Abstracts
from geocalc.results.stations import Stations
from geocalc.results.strength import Figures
from geocalc.results.suspects import Suspects
from geocalc.results.transformation import Transformation
from geocalc.results.traverses import Traverses
from geocalc.results.triangles import Triangles
from geocalc.results.variances import Variances
from geocalc.results.verdict import Verdict
from geocalc.results.work import Work

Part = (
    Abstracts
    | Accuracy
    | Averaged
    | Checks
    | ComputedShots
    | Conditions
    | CoordinateCovariance
    | Coordinates
    | Corrections
    | DatumReport
    | DerivedValues
    | DetailSurvey
    | Disagreements
    | Displacements
    | ErrorFactors
    | Estimates
    | Faces
    | Figures
    | Geographic
    | HorizonCorrections
    | Law
    | Levelling
    | Misfits
    | Optimum
    | Planned
    | PointResiduals
    | ProblemWork
    | Reductions
    | RelativePrecision
    | Reliability
    | Solved
    | Stations
    | Suspects
    | Transformation
    | Traverses
    | Triangles
    | Variances
    | Verdict
    | Work
)
