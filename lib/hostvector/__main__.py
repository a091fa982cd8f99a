"""Run the command line as `python -m hostvector`."""

from hostvector.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
