"""Every input gives a survey or the project's own error. GEOCALC_FUZZ=N makes the run N times as long."""

import math
import os
import random
import re
from contextlib import suppress

import numpy as np
import pytest
from support import survey_of
from support.surveys import any_survey

from geocalc.formats.reading import read_bytes
from geocalc.formats.writing import write
from geocalc.model import spelling
from geocalc.model.errors import GeocalcError
from geocalc.model.units import ANGLE_UNITS, Units

SEEDS = range(4 * int(os.environ.get("GEOCALC_FUZZ", "1")))
PIECES = [
    *"""0 -1 1e999 1e9 1e16 1e-320 nan inf 1_0 ٣ ² . , - + ° ' " : # & * ! | [ ] { } [] {} < > / = &a *a <<""".split(),
    *"true xy note value sigma directions label band N S ppm mm gon 0-0-0 &#0; &x;".split(),
    *("", " ", "\n", "\t", "\0", "0 0 0", "[1, 2]", "{value: 1}", "9" * 400),
]
GAMA = """<?xml version="1.0" encoding="utf-8"?>
<gama-local><network axes-xy="en" angles="right-handed"><description>A job</description>
<parameters sigma-apr="5" conf-pr="0.9" sigma-act="apriori"/>
<points-observations direction-stdev="3" distance-stdev="2 2 0.5">
<point id="A" x="0" y="0" z="1" fix="xyz"/><point id="B" adj="XYz"/><point id="C" adj="xyz"/>
<obs from="A" from_dh="1.5"><direction to="B" val="0"/><direction to="C" val="12-30-15"/>
<s-distance to="B" val="9" to_dh="1"/></obs>
<obs><angle from="B" bs="A" fs="C" val="50"/><z-angle from="C" to="A" val="301"/>
<cov-mat dim="2" band="1">4 1 4</cov-mat></obs>
<height-differences><dh from="A" to="B" val="1" dist="0.5" extern="k"/></height-differences>
<coordinates><point id="C" x="1" y="2"/><cov-mat dim="2" band="0">4 4</cov-mat></coordinates>
<vectors><vec from="A" to="C" dx="1" dy="2" dz="3"/><cov-mat dim="3" band="1">4 1 4 1 9</cov-mat></vectors>
</points-observations></network></gama-local>"""


def mutated(text, rng):
    words = re.findall(r"[\w.-]+|.", text, re.DOTALL)
    values = [k for k, word in enumerate(words) if word[-1].isalnum()]
    for _ in range(rng.randint(1, 2)):
        words[rng.choice(values) if rng.random() < 0.8 else rng.randrange(len(words))] = rng.choice(
            PIECES if rng.random() < 0.6 else words
        )
    return "".join(words)


def check(read, text):
    """What is read holds finite numbers, and can be written and read again."""
    try:
        survey = read(text)
    except GeocalcError as error:
        assert error.source and str(error)
        return
    assert not np.isinf(np.concatenate([survey.observations.value, survey.points.given.ravel()])).any()
    assert not (survey.observations.sigma <= 0).any()
    for suffix in (".yaml", ".gkf"):
        content = None
        with suppress(GeocalcError):
            content = write(survey, suffix)[0]
        if content:
            count = survey_of(content.decode()).observations.size
            assert count == survey.observations.size or suffix == ".gkf"


@pytest.mark.parametrize("seed", SEEDS)
def test_books(seed):
    rng = random.Random(seed)
    book = "micrometer: {interval: 0.5, run: 1}\n" * (seed % 4 == 0) + write(any_survey(seed), ".yaml")[0].decode()
    for _ in range(40):
        check(survey_of, mutated(book, rng))


@pytest.mark.parametrize("seed", SEEDS)
def test_gama_files(seed):
    rng = random.Random(seed)
    assert read_bytes(GAMA.encode(), "job.gkf").observations.size == 11
    for _ in range(150):
        check(lambda text: read_bytes(text.encode(), "job.gkf"), mutated(GAMA, rng))


@pytest.mark.parametrize("seed", SEEDS)
def test_angles_and_sigmas(seed):
    rng = random.Random(seed)
    for _ in range(500):
        text = mutated(
            rng.choice(["70 56 34.82", "70°56'34.82\"", "-7.5", "2 mm + 2 ppm", "0.3 mgon", "52 1 2 N"]), rng
        )
        units = Units(rng.choice(ANGLE_UNITS))
        for parse in (spelling.parse_angle, spelling.parse_angle_sigma, spelling.parse_length_sigma):
            with suppress(GeocalcError):
                assert np.isfinite(parse(text, units)).all()
        with suppress(GeocalcError):
            assert math.fabs(spelling.parse_degrees(text, "NS", 90)) <= 90
