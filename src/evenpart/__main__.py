"""`python -m evenpart`."""

import sys

from evenpart.cli import main

sys.exit(main())
