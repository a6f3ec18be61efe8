import pytest

from queuecli.logs.reading import LogOptions, read_log


@pytest.fixture
def save(tmp_path):
    """Writes some lines to a file, and gives its path."""

    def save(*lines, name="log.csv"):
        (tmp_path / name).write_text("\n".join(lines), "utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def read(save):
    return lambda *lines, **options: read_log(save(*lines), LogOptions(**options))
