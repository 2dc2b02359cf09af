import sys

from mpsled_tools.cli import main

sys.exit(main())
