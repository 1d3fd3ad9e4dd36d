"""As the command does for itself: on a busy machine, idle BLAS threads make the tests many times slower."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
