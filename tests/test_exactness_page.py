"""docs/exactness.md says what the tables of methods do."""

import re
from pathlib import Path

import pytest
from references import BACKWARD_EXAMPLE

from queuecli.errors import InputError
from queuecli.experiments.points import Points
from queuecli.experiments.specs import experiment_from
from queuecli.models.single_server import Renewal
from queuecli.models.station import RenewalStation
from queuecli.questions.catalogue import method_tables

PAGE = (Path(__file__).parents[1] / "docs" / "exactness.md").read_text("utf-8")
ROWS = [
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in re.findall(r"(?m)^\| .*", PAGE)
]
SMOOTH, MEASURED = "lognormal(mean=1, scv=2)", "pmf(values=[0.3, 1.1, 1.6])"
BURSTS = "mmpp(rates=[0.2, 1], switch=[[0, 1], [1, 0]])"
# In the order of the page
QUEUES = [
    {"queue": "E2/E3/1"},
    {"arrival": MEASURED, "service": SMOOTH},
    {"queue": BACKWARD_EXAMPLE},
    {"queue": "E2/M/1", "beta": 0.5},
    {"queue": "M/D/1", "beta": 0.5},
    {"queue": "G/E2/3/9", "arrival": BURSTS, "patience": "exp(mean=1)"},
    {"queue": "M/M/2/9/9"},
    {"queue": "M/M/3", "patience": SMOOTH},
    {"queue": "M/G/3/3", "service": MEASURED},
    {"queue": "G/M/3/9", "arrival": MEASURED},
    {"queue": "G/G/1/9", "arrival": BURSTS, "service": MEASURED},
    {"queue": "M/D/3"},
    {"queue": "E2/D/3"},
    {"queue": "G/G/5", "arrival": SMOOTH, "service": SMOOTH},
    {"queue": "M/G/3", "service": MEASURED},
]
RUSH = {"file": "rush.csv", "servers": 9}
OTHERS = [
    {"queue": "M/M/1", "then": "exp(mean=1)", "load": 0.5},
    {"queue": "E2/E2/1", "then": SMOOTH, "load": 0.5},
    {"queue": "M/M/1/5", "then": MEASURED, "load": 0.5},
    RUSH | {"service": "exp(mean=3min)", "patience": "exp(mean=2min)"},
    RUSH | {"service": "det(value=3min)"},
]


def kind_of_answer(words, spec):
    question = words.split()[0]
    try:
        (point,) = Points(experiment_from({"question": question, **spec}, question))
    except InputError:
        assert question == "busy"
        return "-"
    model = point.model.at_load(*point.loads) if point.loads else point.model
    if question == "transient" and isinstance(model, Renewal):
        model = RenewalStation(arrival=model.arrival, service=model.service)
    usable = (m for m in method_tables()[words] if m.applies(model) and m.by_default(model))
    best = next(usable, None)
    return "simulated" if best is None else "approximate" if best.approximation else "exact"


@pytest.mark.parametrize(
    ("row", "queue"), list(zip(ROWS[1 : len(QUEUES) + 1], QUEUES, strict=True))
)
def test_queues(row, queue):
    found = []
    for words in (head.strip("`") for head in ROWS[0][1:]):
        own = {"time": 1} if "--time" in words else {}
        found.append(kind_of_answer(words, queue | own | {"load": 0.7}))
    assert found == row[1:]


@pytest.mark.parametrize(("row", "spec"), list(zip(ROWS[len(QUEUES) + 2 :], OTHERS, strict=True)))
def test_networks_and_days(cli, row, spec):
    Path("rush.csv").write_text("start,calls\n08:00,60\n08:30,50\n")
    assert kind_of_answer(row[0].strip("`"), spec) == row[2]
