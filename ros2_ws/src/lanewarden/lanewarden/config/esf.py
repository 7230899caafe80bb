"""Emergency steering."""

from lanewarden.config.section import Section


class EsfConfig(Section):
    """Emergency steering."""
