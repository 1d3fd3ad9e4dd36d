"""Many vectors, baselines or levelled sections at once."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from geocalc.arrays import Floats, Ints, ranges
from geocalc.correlated import Covariances
from geocalc.formats.book import keys
from geocalc.formats.book.bulk.nodes import Nodes
from geocalc.formats.book.bulk.sections import ManyRecords
from geocalc.formats.book.bulk.sorts import FieldColumns, ReadSamples
from geocalc.formats.book.entries import LEAST_POSITIVE
from geocalc.formats.columns import require
from geocalc.model.builder import SurveyBuilder
from geocalc.model.covariances import check_definite
from geocalc.model.spelling import parse_length_sigma
from geocalc.model.units import SMALL_PER_LENGTH, Units

FIGURES = ("from", "to", "sigma", "weight", "covariance", "km", "extern")  # beside those that give the values
T = TypeVar("T")


def take_vectors(records: ManyRecords, builder: SurveyBuilder, read_samples: ReadSamples) -> None:
    """As a Taker."""
    fields = FieldColumns(records.nodes, keys.VECTOR.keys)
    components = {key: fields.figures(key) for key in ("dx", "dy", "dz")}
    lengths = np.sqrt(np.nansum(np.square(list(components.values())), axis=0))
    _take(records, fields, components, lengths, builder, read_samples)


def take_baselines(records: ManyRecords, builder: SurveyBuilder, read_samples: ReadSamples) -> None:
    """As a Taker."""
    fields = FieldColumns(records.nodes, keys.BASELINE.keys)
    lengths = fields.figures("length")
    require(lengths >= LEAST_POSITIVE)
    _take(records, fields, {"length": lengths}, lengths, builder, read_samples)


def take_sections(records: ManyRecords, builder: SurveyBuilder, read_samples: ReadSamples) -> None:
    """As a Taker."""
    fields = FieldColumns(records.nodes, keys.SECTION.keys)
    _take(records, fields, {"dh": fields.figures("dh")}, None, builder, read_samples)


def _take(
    records: ManyRecords,
    fields: FieldColumns,
    figures: dict[str, Floats],
    lengths: Floats | None,
    builder: SurveyBuilder,
    read_samples: ReadSamples,
) -> None:
    """Each record gives the rows of its sample, one for each of its `figures`. Parts per million are of `lengths`."""
    require(records.keys is None)
    first_of_sort, sort = fields.sorts((*FIGURES, *figures))
    samples, first_rows = read_samples(first_of_sort)
    values = np.column_stack(list(figures.values()))
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    require(counts == np.diff(first_rows)[sort])
    like = ranges(first_rows[sort], counts)  # for each row, that of the sample
    record = np.repeat(np.arange(fields.size), counts)
    rows = samples.rows.table().take(like)._replace(value=values[~np.isnan(values)], line=records.nodes.lines[record])
    if "sigma" in fields.keys:
        rows = rows._replace(sigma=_sigmas(fields, lengths, builder.head.units)[record])
    if "km" in fields.keys:
        rows = rows._replace(km=fields.figures("km")[record])
    if "weight" in fields.keys:
        rows = rows._replace(weight=np.nan_to_num(fields.figures("weight"), nan=1.0)[record])
    require(~(np.fmin(rows.km, rows.weight) < LEAST_POSITIVE))
    numbers = len(builder.rows) + np.arange(rows.size)
    correlated = fields.has("covariance")
    covariances = _covariances(fields["covariance"][1], counts[correlated], numbers[correlated[record]])
    externs, _, extern = fields["extern"][1].distinct()
    ends = Nodes.joined([fields["from"][1], fields["to"][1]])[np.arange(2 * fields.size).reshape(2, -1).T.ravel()]
    names, first, name = ends.distinct()
    require(name[::2] != name[1::2])

    points = builder.points_at_once(names, ends[first].lines)[name]
    builder.rows.extend_table(rows._replace(start=points[::2][record], end=points[1::2][record]))
    builder.covariances.extend(covariances)
    builder.realisations |= _as_samples(samples.realisations, like, numbers)
    builder.vector_factors |= _as_samples(samples.vector_factors, like, numbers)
    has_extern = fields.has("extern")
    builder.externs |= _as_samples(
        dict(enumerate(externs)), np.repeat(extern, counts[has_extern]), numbers[has_extern[record]]
    )


def _sigmas(fields: FieldColumns, lengths: Floats | None, units: Units) -> Floats:
    """As `Entry.length_sigma`; NaN for a record that has none."""
    records, texts = fields["sigma"]
    constant, ppm = texts.parsed(lambda text: parse_length_sigma(text, units)).T
    require(lengths is not None or not ppm.any())
    sigmas = np.full(fields.size, np.nan)
    sigmas[records] = constant if lengths is None else constant + ppm * 1e-6 * SMALL_PER_LENGTH * lengths[records]
    return sigmas


def _covariances(matrices: Nodes, sizes: Ints, rows: Ints) -> Covariances:
    """If all have one size, and all are given whole or all as their upper triangles."""
    if not len(matrices):
        return Covariances.of()
    size = int(sizes[0])
    require((sizes == size) & (matrices.sizes == size))
    _, lines = matrices.items()
    terms = lines.items()[1].numbers()
    first, second = np.triu_indices(size)
    if (lines.sizes == size).all():
        whole = terms.reshape(-1, size, size)
        require(np.abs(whole - whole.mT) <= 1e-9 * np.minimum(np.abs(whole), np.abs(whole.mT)))
        upper = whole[:, first, second]
    else:
        require(lines.sizes.reshape(-1, size) == size - np.arange(size))
        upper = terms.reshape(-1, len(first))
    symmetric = np.empty((len(upper), size, size))
    symmetric[:, first, second] = symmetric[:, second, first] = upper
    check_definite(symmetric)
    return Covariances(sizes, rows, symmetric.ravel())


def _as_samples(of_samples: Mapping[int, T], like: Ints, rows: Ints) -> dict[int, T]:
    """For each row what is noted of the one that it is `like`, if anything."""
    is_noted = np.isin(like, list(of_samples)) if of_samples else slice(0)
    return dict(zip(rows[is_noted].tolist(), map(of_samples.__getitem__, like[is_noted].tolist())))
