"""Seeing the stack at work."""

from pydantic import Field

from lanewarden.config.section import Count, Number, Section


class LiveConfig(Section):
    """The node `live_view`: a debug image, RViz markers and a dashboard. It only listens."""

    enabled: bool = False
    """Whether the node starts with the others. `--live` does the same."""
    port: Count = Field(default=8079, ge=1, le=65535)
    """Of the dashboard, which listens on 127.0.0.1 only."""
    rate: Number = Field(default=15, ge=1, le=50)
    """Updates a second, while somebody watches."""
    picture_width: Count = Field(default=800, ge=320, le=1920)
    """Of the debug image, pixels."""
