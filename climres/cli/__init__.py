"""The command line. It imports the science only inside the commands that need it."""

from climres.cli.app import main

__all__ = ["main"]
