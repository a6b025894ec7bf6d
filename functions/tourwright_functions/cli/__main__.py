import sys

from tourwright_functions.cli import main

sys.exit(main())
