"""`python -m climres`."""

from climres.cli import main

if __name__ == "__main__":
    main()
