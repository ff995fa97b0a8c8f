"""`python -m rkopt` is the command `rkopt`."""

import sys

from rkopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
