"""`python3 -m ospo_analysis`, which is `ospo-analyze` without an install."""

import sys

from ._cli import main

sys.exit(main())
