"""The link to the vehicle."""

from lanewarden.config.section import Section


class AdapterConfig(Section):
    """The link to the vehicle."""
