import sys

from itemfair._scoring.cli import main

if __name__ == "__main__":
    sys.exit(main())
