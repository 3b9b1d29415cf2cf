"""Start Polewright from a checkout: the window, or a batch command."""

import sys

from gui.app.launcher import main

if __name__ == "__main__":
    sys.exit(main())
