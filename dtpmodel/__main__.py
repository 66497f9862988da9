import sys

from dtpmodel.cli import main

sys.exit(main())
