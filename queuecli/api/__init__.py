"""The questions as functions. They take the same path through the code as the commands."""

from queuecli.api.asking import run
from queuecli.api.flows import autocorr, busy, departures, path, roots
from queuecli.api.logs import fit, log
from queuecli.api.networks import network
from queuecli.api.results import Autocorr, Busy, Curve, Departures, Length, Table, Waiting
from queuecli.api.time import day, transient
from queuecli.api.waits import distribution, length, staff, waiting
