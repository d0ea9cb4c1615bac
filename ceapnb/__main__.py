"""Run the command line as `python -m ceapnb`."""

import sys

from ceapnb.beyond.cli import main

sys.exit(main())
