"""The release. Workers compare it, so it stands below all else."""

__version__ = "1.1.0"
