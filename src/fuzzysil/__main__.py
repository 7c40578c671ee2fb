"""``python -m fuzzysil``."""

from fuzzysil.cli import main

if __name__ == "__main__":
    main()
