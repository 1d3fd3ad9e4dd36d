"""The form of each part of a result. A form is loaded only when a result has its part."""

from typing import TYPE_CHECKING, Any

from geocalc.late import loaded
from geocalc.report.form import Form

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def form_of(kind: "type[Part]") -> Form[Any]:
    """It stands in the file that has the name of the part's own."""
    name = kind.__module__.rpartition(".")[2]
    form: Form[Any] = loaded(f"{__name__}.{name}:FORM")
    return form
