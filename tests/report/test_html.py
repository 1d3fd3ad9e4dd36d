"""The HTML report, in a real browser."""

import base64
import re

import numpy as np
import pytest
from support import SAMPLES
from support.browser import Browser, chromium
from support.detail_books import detail_book, site
from support.output_books import AWKWARD, awkward_book, slanted_net, with_mistake, written
from support.simulation import grid_net

from geocalc.report.media import html

pytestmark = pytest.mark.skipif(not chromium(), reason="the HTML report is tested in Chromium, which is not installed")
HANNOVER = (SAMPLES / "hannover.yaml").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def one_browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def opened(one_browser, tmp_path):
    """Opens a book's report. Afterwards it must have had no error, and have asked for nothing but itself."""

    def open_report(text, *words):
        one_browser.open(written(tmp_path, text, "report.html", *words))
        return one_browser

    yield open_report
    assert one_browser.faults == []
    asked = {request["request"]["url"] for request in one_browser.seen("Network.requestWillBeSent")}
    assert {url for url in asked if not url.startswith("data:")} == {(tmp_path / "report.html").as_uri()}


def table_under(page, heading):
    """Gives the first table under this heading the id `it`."""
    page.value(
        f"{{ let e = [...document.querySelectorAll('h2, h3')].find(h => h.textContent == '{heading}');"
        "while (!e.matches('.sheet')) e = e.nextElementSibling; e.id = 'it' }"
    )


def column(page, number):
    return page.each(f"#it td:nth-child({number})")


def corners(page, layer):
    """The places at which the pieces of a layer of the plot begin."""
    (path,) = page.each(f"#plan .{layer}", "e.getAttribute('d')")
    return np.array(re.findall(r"M(-?[\d.]+) (-?[\d.]+)", path), float)


def test_the_report_has_the_verdict_the_plot_and_jordans_figures(opened):
    page = opened(HANNOVER)
    assert "Verdict" in page.each("header")[0]
    assert len(corners(page, "rays")) == 11
    assert len(corners(page, "fixed")) == 2
    assert page.each("nav a") == page.each("main h2")
    assert all(page.each("nav a", "document.querySelector(e.hash).textContent == e.textContent"))
    table_under(page, "Coordinates")
    assert float(dict(zip(column(page, 1), column(page, 2)))["Burg"]) == pytest.approx(-24977.399, abs=0.002)


def test_the_plot_and_its_scale_bars_are_true(opened):
    page = opened(slanted_net().book())
    (a, b), (new,) = sorted(corners(page, "fixed").tolist()), corners(page, "new")
    km = b[0] - a[0]
    assert new - a == pytest.approx([0.6 * km, -0.8 * km], abs=0.3)
    bars = page.each("#plan .margin path", "e.getBBox().width")
    metres, millimetres = (float(text.split()[0]) for text in page.each("#plan .margin text")[:2])
    assert bars[0] / metres == pytest.approx(km / 1000, rel=0.002)
    outline = page.each(
        "#plan .ellipses",
        "[...Array(200).keys()].map(k => e.getPointAtLength(e.getTotalLength() * k / 200)).map(p => [p.x, p.y])",
    )
    offsets = (np.array(outline[0]) - new) * millimetres / bars[1]
    along, across = np.abs(offsets @ [0.6, -0.8]).max(), np.abs(offsets @ [0.8, 0.6]).max()
    assert (along, across) == pytest.approx((20, 2e-4 * np.pi / 200 * np.sqrt(2) * 1e6), rel=0.03)


def test_the_plot_zooms_and_moves(opened):
    page = opened(HANNOVER)

    def base():
        return np.hypot(*np.diff(corners(page, "fixed"), axis=0)[0])

    whole, start = base(), corners(page, "fixed")
    x, y = page.middle("#plan svg")
    page.mouse("mousePressed", x, y, button="left", clickCount=1)
    page.mouse("mouseMoved", x + 60, y, button="left")
    page.mouse("mouseReleased", x + 60, y, button="left", clickCount=1)
    page.settle()
    step = 60 * 900 / page.each("#plan svg", "e.clientWidth")[0]
    assert corners(page, "fixed") - start == pytest.approx(np.array([[step, 0]] * 2), abs=0.3)
    page.click("#zoom-in")
    assert base() == pytest.approx(2 * whole, abs=0.5)
    page.click("#zoom-all")
    assert corners(page, "fixed") == pytest.approx(start)
    page.mouse("mouseWheel", *page.middle("#plan svg"), deltaX=0, deltaY=-100, modifiers=2)
    page.settle()
    assert base() > 1.2 * whole


def test_a_table_sorts_up_and_down_and_returns(opened):
    page = opened(HANNOVER)
    table_under(page, "Directions")
    as_booked = column(page, 4)
    page.click("#it th:nth-child(4)")
    assert column(page, 4) == sorted(as_booked, key=float)
    page.click("#it th:nth-child(4)")
    assert column(page, 4) == sorted(as_booked, key=lambda v: -float(v))
    page.click("#it th:nth-child(4)")
    assert column(page, 4) == as_booked
    angles = column(page, 3)
    page.click("#it th:nth-child(3)")
    assert column(page, 3) == sorted(angles, key=lambda angle: [float(part) for part in angle.split()])


def test_a_suspect_leads_to_its_ray(opened):
    page = opened(with_mistake().book())
    assert "the distance from P5 to P6" in page.each("#suspects a")[0]
    before = page.each("#plan .suspects", "e.getTotalLength()")[0]
    page.click("#suspects a")
    box = page.each("#plan .chosen", "(b => [b.x + b.width / 2, b.y + b.height / 2])(e.getBBox())")[0]
    assert box == pytest.approx([450, 292], abs=1)
    assert page.each("#plan .suspects", "e.getTotalLength()")[0] > before
    assert {"P5", "P6"} <= set(page.each("#plan text.notable"))


def test_a_row_leads_to_its_points(opened):
    page = opened(HANNOVER)
    table_under(page, "Directions")
    page.click("#it td a")
    assert page.each("#plan .names text")[:2] == ["Aegidius", "Wasserturm"]
    assert page.each("#plan", "Math.abs(e.getBoundingClientRect().top) < 20") == [True]


def test_names_stay_text(opened):
    page = opened(awkward_book())
    table_under(page, "Coordinates")
    assert sorted(column(page, 1)) == sorted(page.each("#plan .names text")) == sorted(AWKWARD)
    assert page.each("h1") == page.each("title") == [AWKWARD[1] + " $x^$"]
    assert page.each("img") == []


def test_a_long_table_turns_its_pages_and_keeps_every_row(opened, monkeypatch):
    monkeypatch.setattr(html, "WHOLE", 120)
    net = grid_net(3, side=6)
    page = opened(net.book())
    table_under(page, "Directions")
    seen = []
    for _ in range(3):
        seen += zip(column(page, 1), column(page, 2))
        page.click("#it [data-step='1']")
    assert seen == [(station, target) for station, readings in net.sets for target in readings]
    page.click("#it input")
    page.call("Input.insertText", text="p0")
    assert len(column(page, 1)) == 6  # a corner sees three points, and is seen by them


def test_a_station_has_a_chart_for_a_plan(opened):
    page = opened((SAMPLES / "fieldbook.yaml").read_text(encoding="utf-8"), "station")
    assert page.each("#plan") == []
    assert page.each("#chart img", "e.naturalWidth")[0] > 100


def test_print_has_no_buttons_and_cuts_no_table(opened):
    page = opened(grid_net(3, side=3).book().replace("P4", "A point with a long name"), "net", "--steps")
    assert base64.b64decode(page.call("Page.printToPDF")["data"]).startswith(b"%PDF")
    page.call("Emulation.setEmulatedMedia", media="print")
    try:
        assert set(page.each("button, nav", "e.checkVisibility()")) == {False}
        assert max(page.each("table", "e.offsetWidth")) <= (210 - 28) / 25.4 * 96  # A4, less its margins
    finally:
        page.call("Emulation.setEmulatedMedia", media="")


def test_a_detail_survey_has_dots_by_code_and_finds_a_code(opened):
    points = site(240)
    points["102"] = (*points["102"][:3], "</script><b>x")
    page = opened(detail_book(points))
    assert sum(path.count("M") for path in page.each("#plan .details path", "e.getAttribute('d')")) == 240
    assert page.each("#plan .rays", "e.getAttribute('d')")[0].count("M") == 3
    assert "</script><b>x" in page.each("td") and "• KERB (80)" in page.each("figcaption span")
    search = "{{ const e = document.getElementById('find'); e.value = '{}'; e.dispatchEvent(new Event('change')) }}"
    page.value(search.format("kerb"))
    assert page.each("#plan .chosen", "e.getAttribute('d')")[0].count("M") == 80
    page.value(search.format("102"))
    page.mouse("mouseMoved", *page.middle("#plan .chosen"))
    assert page.each("#plan svg > title") == ["102 </script><b>x"]
