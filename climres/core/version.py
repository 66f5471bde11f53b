"""The release of climres, and the format of the files that it stores."""

__version__ = "0.1.0"

FORMAT = 1
"""The format of study files, parameter files and results.nc."""
