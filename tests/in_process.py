"""`jasa.run` in this process, with no cache and no progress bar, unless a test says otherwise."""

from functools import partial

import jasa

run_serially = partial(jasa.run, workers=1, cache=None, progress=False)
