"""`python -m geocalc`."""

from geocalc.cli.main import main

if __name__ == "__main__":
    main()
