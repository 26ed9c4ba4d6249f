import os
import signal

from hypothesis import HealthCheck, settings

# Set before numba is imported, and inherited by every process that a test starts.
# NUMBA_BOUNDSCHECK=0 runs the kernels as users do, which .ci/run does for the pinned plans.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

# The tests start hundreds of processes. Each starts sooner if it finds our modules compiled, and
# if NumPy sets up no threads.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell starts background jobs with Ctrl-C ignored, which those processes would inherit too.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
