"""The typed schema of every parameter, and the loader."""

from lanewarden.config.loading import change_config, load_config
from lanewarden.config.schema import Config

__all__ = ["Config", "change_config", "load_config"]
