import os
from importlib.metadata import version
from pathlib import Path

# Compiling is most of a test, and without optimisation it takes a quarter of the time.
# The older emitters halve that again, but later releases stop at a flag that they do not know.
os.environ.setdefault(
    "XLA_FLAGS",
    "--xla_backend_optimization_level=0"
    + " --xla_cpu_use_fusion_emitters=false" * version("jaxlib").startswith("0.10."),
)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and starve the others

import jax

jax.config.update("jax_enable_x64", True)
# Compiled code is shared between tests and kept for the next run, away from the user's own cache.
CACHE = Path(__file__).parents[1] / ".test_cache"
os.environ["RKOPT_CACHE"] = str(CACHE)
jax.config.update("jax_compilation_cache_dir", str(CACHE / "xla"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
