import sys

from ringcode.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
