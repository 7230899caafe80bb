"""The test procedures. Each module here that has a tuple `PROCEDURES` adds them to the campaign."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from lanewarden_lab.assess.model import Procedure


@cache
def all_procedures() -> Mapping[str, Procedure]:
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return {procedure.name: procedure for module in modules for procedure in getattr(module, "PROCEDURES", ())}
