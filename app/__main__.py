"""`python -m batchloom` is the `batchloom` command."""

import sys

from batchloom.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
