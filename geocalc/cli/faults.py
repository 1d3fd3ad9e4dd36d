"""A bug in geocalc, told to the user in a few lines."""

from pathlib import Path

VARIABLE = "GEOCALC_TRACEBACK"
CONTAINED = "contain faults"  # the context's object, when a user runs the command; a test's call lets them out


def described(error: Exception) -> str:
    """A bug, or a lack of memory, in words for the user."""
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    import traceback

    package = Path(__file__).parents[1]
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if package in Path(frame.filename).parents]
    place = f", in {Path(frames[-1].filename).relative_to(package).as_posix()}:{frames[-1].lineno}" if frames else ""
    what = str(error).partition("\n")[0][:200]
    return (
        f"stopped by a bug in geocalc ({type(error).__name__}: {what}{place})\n"
        f"  Please report it, with the book. Set {VARIABLE}=1 to see the details."
    )
