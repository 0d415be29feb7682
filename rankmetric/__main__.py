"""Run the command line as ``python -m rankmetric``."""

from rankmetric.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
