"""Run the command line as `python -m ceapnb`."""

import sys

from ceapnb.cli import main

sys.exit(main())
