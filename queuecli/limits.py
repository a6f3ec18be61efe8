"""Sizes past which input is refused at once. docs/limits.md lists them."""

from typing import NamedTuple

from queuecli.errors import InputError


class Limit(NamedTuple):
    what: str
    most: int

    def check(self, size: float) -> None:
        if size > self.most:
            shown = f"{size:,.0f}" if size < 1e15 else "far too many"
            raise InputError(f"{self.what}: {shown} is past the limit of {self.most:,}.")


LARGEST = 1e30  # cubes of times, and their ratios, must stay inside double precision

LOG_BYTES = Limit("bytes in a log or data file", 2**30)
WORKBOOK_BYTES = Limit("unpacked bytes in a workbook", 2**29)
SPEC_BYTES = Limit("bytes in a spec or model file", 2**20)
NESTING = Limit("levels of nesting", 20)
ALIASES = Limit("YAML aliases", 200)
YAML_VALUES = Limit("values in a YAML file, aliases expanded", 200_000)
SWEEP = Limit("points in a range or sweep", 100_000)
ROWS = Limit("rows in a table", 2_000_000)
LATTICE = Limit("lattice points", 4_000_000)
BUSY_TERMS = Limit("lattice points times customers in a busy period's distribution", 2 * 10**9)
PHASES = Limit("phases or states", 400)
TYPES = Limit("customer types", 200)
SERVERS = Limit("servers", 1_000_000)
PLACES = Limit("places or customers at a station (--capacity, --population)", 10_000_000)
STATES = Limit("states in one level of a station's chain", 2_000)
STATIONS = Limit("stations in a network", 1_000)
INTERVALS = Limit("intervals in a forecast", 20_000)
PRESENT = Limit("customers present at once in a simulation", 20_000_000)
PIECES = Limit("pieces of a mixture, or values added to a law with a density", 500)
TERMS = Limit("terms in a sum of laws", 20)
PAIRS = Limit("pairs of values in a sum of discrete laws", 10_000_000)
LABELS = Limit("labels to split the rows by", 200)
LAG = Limit("lag", 2_000)
LENGTH = Limit("largest number in the system (--up-to)", 20_000)
CUSTOMERS = Limit("simulated customers", 10**10)
PATH_CUSTOMERS = Limit("customers in a path", 1_000_000)
CURVES = Limit("curves or panels in a figure", 200)
JOBS = Limit("jobs", 256)
