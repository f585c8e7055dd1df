"""`python -m lsjsp`."""

from lsjsp.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
