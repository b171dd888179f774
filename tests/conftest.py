"""What every test runs under."""

import gc
import os

# No test reaches the developer's own OCP viewer or browser through `ms.show`.
os.environ["OCP_PORT"] = "0"
os.environ["BROWSER"] = "true"  # the command that does nothing

# The tests fill the cores already, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Each full collection goes over all of CadQuery's objects.
gc.set_threshold(200_000, 20, 20)
