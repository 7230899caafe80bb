"""The test procedures. Each module here that has a tuple `PROCEDURES` adds them to the assessment."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from lanewarden_lab.assess.catalogue import REQUIREMENTS
from lanewarden_lab.assess.model import Procedure


@cache
def all_procedures() -> Mapping[str, Procedure]:
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    found = [procedure for module in modules for procedure in getattr(module, "PROCEDURES", ())]
    return {procedure.name: procedure for procedure in sorted(found, key=_place_in_catalogue)}


def _place_in_catalogue(procedure: Procedure) -> int:
    return min(map(list(REQUIREMENTS).index, procedure.requirements))
