"""What every test runs under."""

import gc
import os
import signal

# No test reaches the developer's own OCP viewer or browser through `ms.show`.
os.environ["OCP_PORT"] = "0"
os.environ["BROWSER"] = "true"  # the command that does nothing

# A shell's background job ignores Ctrl-C, and so would the tests that press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The tests fill the cores already, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Each full collection goes over all of CadQuery's objects.
gc.set_threshold(200_000, 20, 20)
