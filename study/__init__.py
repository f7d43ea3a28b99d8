"""Comparing algorithms: every one on every problem, with several seeds.

>>> from desuite.study import run_study
>>> study = run_study(["de", "sde"], ["ali/sphere"], dimension=5, runs=3)
>>> [summary.success_rate for summary in study.summaries]
[1.0, 1.0]
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
