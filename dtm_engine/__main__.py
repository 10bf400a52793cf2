"""`python -m dtm_engine` is `dtm`."""

from dtm_engine.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
