"""A network in words, so that a misread law or route shows."""

from queuecli.errors import counted, shorten
from queuecli.laws.base import Law
from queuecli.models.network import Network, Node
from queuecli.models.single_server import SingleServer

MOST_LINES = 12


def in_words(network: Network, is_stretched: bool) -> list[str]:
    lines = [_station(node, network, is_stretched) for node in network.nodes[:MOST_LINES]]
    if (more := len(network.nodes) - MOST_LINES) > 0:
        lines.append(f"and {counted(more, 'more station')}")
    return lines


def _station(node: Node, network: Network, is_stretched: bool) -> str:
    parts = [*_arrivals(node, is_stretched), f"service: {_law(node.service)}"]
    if node.patience:
        parts.append(f"patience: {_law(node.patience)}")
    ways = [f"{_percent(share)} to {network.nodes[to].name}" for to, share in node.routes.items()]
    if ways and node.leaving:
        ways.append(f"{_percent(node.leaving)} leave")
    if ways:
        parts.append(shorten(", ".join(ways), 200))
    return f"{node.name}: {'; '.join(parts)}"


def _arrivals(node: Node, is_stretched: bool) -> list[str]:
    arrival = node.arrival
    if arrival is None:
        return []
    if isinstance(arrival, SingleServer):
        mean, scv = arrival.mean_gap, arrival.gap_variance / arrival.mean_gap**2
    else:
        mean, scv = arrival.mean, arrival.scv
    gaps = "gaps" if isinstance(arrival, Law) else "correlated gaps"
    size = "mean set by the load" if is_stretched else f"mean {mean:.6g}"
    return [f"{'times away' if node.population else gaps}: {size}, SCV {scv:.4g}"]


def _law(law: Law) -> str:
    return f"mean {law.mean:.6g}, SCV {law.scv:.4g}"


def _percent(share: float) -> str:
    return f"{100 * share:.6g}%"
