"""Answers from recorded data."""

from pathlib import Path
from typing import Any

from queuecli.api.asking import table_of
from queuecli.api.results import Table


def log(file: str | Path, **options: Any) -> Table:
    """What a recorded log shows and theory predicts. The options are the command's, as keywords."""
    return table_of("log", {"file": file, **options})
