"""A file is kept when a new one differs by noise, and rewritten when it is stale."""

import random
from dataclasses import replace

import pytest

from queuecli.publications import pictures
from queuecli.publications.digits import settled
from queuecli.render import documents
from queuecli.render.figures import drawing
from queuecli.render.formats import as_csv
from queuecli.results.charts import Chart, Panel, Series
from queuecli.results.tables import Table


def table(*rows):
    columns = ("n", "value", "error")
    return Table("", columns, tuple(dict(zip(columns, row, strict=True)) for row in rows), ("n",))


def written(new, existing=None, **digits):
    return as_csv(settled(new, existing, digits))


@pytest.mark.parametrize(
    ("value", "error", "line"),
    [
        (3906.7104984808, 7.1e-10, "1,3906.7105,1e-05"),
        (-3e-17, 2e-15, "1,0.0,1e-14"),
        (-1.8786383678905e-42, 2.4e-54, "1,-1.87863837e-42,1e-50"),
        (260.22585765959, 0.2129, "1,260.225858,0.3"),
        (float("inf"), 0.0, "1,inf,0.0"),
    ],
)
def test_digits(value, error, line):
    assert written(table((1, value, error))).splitlines()[1] == line


def test_noise_changes_no_file_and_the_written_error_covers_the_rounding():
    rng = random.Random(1)
    for _ in range(3000):
        scale = 10.0 ** rng.randint(-12, 5)
        tie = (rng.randrange(10**8, 10**9) + 0.5) * 1e-8
        value = scale * rng.choice([tie, 1.0, rng.uniform(-10, 10)])
        error = scale * rng.choice([1e-13, 1e-10, 1e-8, 10 ** rng.uniform(-14, -3)])
        noise = min(error, 1e-12 * scale, 1e-10)
        here, there = (
            table((1, value + rng.uniform(-noise, noise), error * rng.uniform(0.8, 1.25)))
            for _ in range(2)
        )
        if error < 1e-7 * scale:  # only an error that is noise itself varies so much
            assert written(there, written(here)) == written(here), (here, there)
        (exact,), (short,) = here.rows, settled(here, None, {}).rows
        assert abs(short["value"] - exact["value"]) + exact["error"] <= 1.01 * short["error"]


@pytest.mark.parametrize(
    "stale",
    [
        "n,value,error\n1,1.23456792,1e-08\n",
        "n,value,error\n1,1.2345678912345,1e-08\n",
        "n,value,error\n1,1.23456789,0.001\n",
        "n,value,error\n2,1.23456789,1e-08\n",
        "n,value,error\n1,1.23456789,1e-08\n2,1.0,1e-08\n",
        "n,value\n1,1.23456789\n",
        "n,value,error\n1,nan,\n",
        "",
    ],
)
def test_a_stale_table_is_rewritten(stale):
    fresh = table((1, 1.2345678912345, 1e-14))
    assert written(fresh, stale) == "n,value,error\n1,1.23456789,1e-08\n"


def test_a_column_found_by_a_search_has_fewer_digits():
    here, there = table((1, 0.3844049, 0.0)), table((1, 0.3844051, 0.0))
    assert written(here, value=5) != written(there, value=5)
    assert written(there, written(here, value=5), value=5) == written(here, value=5)


def chart(height, title="A"):
    return Chart("a", title, [Panel("x", "y", [Series([1, 2, 3], [0.5, height, 3.0])])])


def test_a_picture_is_kept_only_while_it_shows_the_same(monkeypatch):
    old = pictures.picture_of(chart(1.234565 - 1e-12))
    assert pictures.shows_the_same(old, pictures.picture_of(chart(1.234565 + 1e-12)))
    assert not pictures.shows_the_same(old, pictures.picture_of(chart(1.235)))
    assert not pictures.shows_the_same(old[:2000], old)
    monkeypatch.setitem(drawing.STYLE, "axes.grid", False)
    assert not pictures.shows_the_same(old, pictures.picture_of(chart(1.234565)))
    monkeypatch.setattr(pictures, "RENDERER", "another")
    assert pictures.shows_the_same(old, pictures.picture_of(chart(1.234565)))
    retitled = replace(chart(1.234565), title="B")
    assert not pictures.shows_the_same(old, pictures.picture_of(retitled))


def test_a_page_is_kept_when_only_the_outlines_of_its_formulas_differ():
    def page(text):
        return documents.as_html([documents.Heading(1, "T"), documents.Paragraph(text)], {})

    redrawn = page("a $x^2$").replace("base64,", "base64,AAAA").replace("height: 1", "height: 2")
    assert documents.say_the_same(page("a $x^2$"), redrawn)
    assert not documents.say_the_same(page("a $x^3$"), redrawn)
    assert not documents.say_the_same(page("b $x^2$"), redrawn)
