import sys

from contestlib.cli import main

sys.exit(main())
