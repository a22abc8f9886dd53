"""`python -m pro2box`, for where the scripts folder is not on the path."""

from pro2box.cli.main import main

if __name__ == "__main__":
    main()
