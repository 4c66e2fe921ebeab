"""Studies join the models and the optimizer. Only the names in `__all__` are public.

`__init__.pyi` lists them. They are imported on first use, so that `heatfront --help` loads no numerical library.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
