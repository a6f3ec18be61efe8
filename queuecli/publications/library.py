"""The specs, model files and forecast that ship with queuecli."""

from pathlib import Path

from queuecli.errors import unknown
from queuecli.files import shipped as shipped_files
from queuecli.files.yaml_documents import read_document
from queuecli.results.tables import Table

PUBLICATIONS = ("castle", "bhattacharja", "huang", "finch-pearce", "jeffcoat")
CONFIGS = shipped_files.CONFIGS
FORECAST_TITLE = "An invented day of calls by the half hour, for queuecli day"


def shipped(folders: tuple[str, ...] = (*PUBLICATIONS, "models")) -> dict[str, Path]:
    paths = (path for folder in folders for path in sorted((CONFIGS / folder).iterdir()))
    return {path.stem: path for path in paths if path.suffix in (".yaml", ".csv")}


def find(name: str) -> Path:
    if (path := shipped().get(name.removesuffix(".yaml").removesuffix(".csv"))) is None:
        raise unknown("spec or model", name, shipped())
    return path


def select(names: tuple[str, ...]) -> list[Path]:
    """The specs that these publications and spec names stand for; all of them for none."""
    specs, wanted = shipped(PUBLICATIONS), {name.lower() for name in names}
    for name in names:
        if name.lower() not in (*PUBLICATIONS, *specs):
            raise unknown("publication or spec", name, (*PUBLICATIONS, *specs))
    return [path for path in specs.values() if not wanted or wanted & {path.stem, path.parent.name}]


def _title(path: Path) -> str:
    return FORECAST_TITLE if path.suffix == ".csv" else str(read_document(path)["title"])


def listing(paths: list[Path]) -> Table:
    rows = tuple({"name": path.stem, "title": _title(path)} for path in paths)
    footer = "To change one: queuecli copy NAME"
    return Table("", ("name", "title"), rows, ("name",), (footer,))
