"""Where a diagram's boxes go: in columns, so that most arrows lead from one to the next."""

from collections.abc import Iterator
from statistics import fmean

from queuecli.results.charts import Diagram

MOST_COLUMNS = 6  # a longer diagram turns round, and goes back along a band below


def cells_of(diagram: Diagram) -> list[tuple[float, float]]:
    """For each box, how many cells it lies to the right and down."""
    before = _forward_links(diagram)
    depths: dict[int, int] = {}
    for box, earlier in before.items():
        depths[box] = 1 + max((depths[each] for each in earlier), default=-1)
    columns: list[list[int]] = [[] for _ in range(max(depths.values()) + 1)]
    for box in sorted(depths):
        columns[depths[box]].append(box)

    lanes: dict[int, float] = {}  # from the middle of a band
    for column in columns:
        column.sort(key=lambda box: fmean([lanes[each] for each in before[box]] or [0.0]))
        lanes |= {box: place - (len(column) - 1) / 2 for place, box in enumerate(column)}

    cells: dict[int, tuple[float, float]] = {}
    top = 0.0
    for band, first in enumerate(range(0, len(columns), MOST_COLUMNS)):
        in_band = columns[first : first + MOST_COLUMNS]
        height = max(map(len, in_band))
        for place, column in enumerate(in_band):
            across = MOST_COLUMNS - 1 - place if band % 2 else place
            cells |= {box: (float(across), top + (height - 1) / 2 + lanes[box]) for box in column}
        top += height
    return [cells[box] for box in range(len(diagram.boxes))]


def _forward_links(diagram: Diagram) -> dict[int, list[int]]:
    """The boxes in order, each with the earlier ones that lead to it. A depth-first search gives
    the order, so only an arrow that closes a loop leads back."""
    heaviest_first = sorted(diagram.arrows, key=lambda arrow: -arrow.size)
    links = [(arrow.start, arrow.end) for arrow in heaviest_first if arrow.end is not None]
    seen: set[int] = set()

    def finished_from(box: int | None) -> Iterator[int]:
        for start, end in links:
            if start == box and end not in seen:
                seen.add(end)
                yield from finished_from(end)
                yield end

    before: dict[int, list[int]] = {}
    for box in reversed(list(finished_from(None))):
        before[box] = [start for start, end in links if end == box and start in before]
    return before
