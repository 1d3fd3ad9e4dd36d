"""What the user is told of a file: the records that were read and skipped, and what was amiss."""

from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.naming import Names
from geocalc.model.builder import SurveyBuilder
from geocalc.model.words import counted, listed

MOST_WARNINGS = 20


def finish(job: Job, builder: SurveyBuilder, names: Names) -> None:
    """Tell what was read, and what was amiss."""
    job.source.account = _account(job)
    for text, lines in list(job.warnings.items())[:MOST_WARNINGS]:
        numbers = [str(line) for line in sorted(set(lines))]
        place = f"{'Lines' if len(numbers) > 1 else 'Line'} {listed(numbers, 4)}: " if numbers else ""
        builder.warnings.append(place + text if place else _sentence(text))
    if len(job.warnings) > MOST_WARNINGS:
        builder.warnings.append(f"The file gives {len(job.warnings) - MOST_WARNINGS:,} more warnings like these.")
    builder.warnings += names.warnings()
    if not all(name.isascii() for name in builder.index):
        builder.warnings += job.guessed_encoding


def _sentence(text: str) -> str:
    """With a capital, unless it begins with a point's name."""
    return text[0].upper() + text[1:] if text.startswith(("the ", "no ", "most ")) else text


def _account(job: Job) -> str:
    skipped = sum(map(len, job.skipped.values()))
    kinds = "; ".join(f"{kind}: {len(lines):,}" for kind, lines in job.skipped.items())
    text = f"{job.format}, {counted(job.records - skipped, 'record')} read, {skipped:,} skipped"
    text += f" ({kinds})." if skipped else "."
    made, failed = job.checks
    if made:
        text += f" Stored results recomputed: {made:,}, of which {f'{failed:,}' if failed else 'none'} differ."
    return text
