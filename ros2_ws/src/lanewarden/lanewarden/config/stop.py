"""Driver monitoring and the stop."""

from lanewarden.config.section import Section


class DriverConfig(Section):
    """Driver monitoring."""

    enabled: bool = True
    """Whether an unresponsive driver is looked for."""


class RmfConfig(Section):
    """The Risk Mitigation Function."""

    enabled: bool = True
    """Whether the function is fitted."""
