"""Listens to `/tf_static`, once anything publishes there."""

from collections.abc import Callable
from threading import Thread
from typing import Any

from lanewarden.adapters.mounts import Mounts
from lanewarden.errors import SetupError
from lanewarden_ros.adapters.transforms import TF_MESSAGE, TF_STATIC, add_transforms
from lanewarden_ros.message_build import require_tf
from lanewarden_ros.nodes.base import StackNode
from lanewarden_ros.transport import LATCHED, message_class


class StaticTransforms:
    """Call `connect` now and then. The message may have to be built first, while the node goes on."""

    def __init__(self, node: StackNode, on_change: Callable[[], None] = lambda: None) -> None:
        self._node, self._on_change = node, on_change
        self._loading = Thread(target=self._load, daemon=True)
        self._kind: Any = None
        self.mounts = Mounts(node.config)

    def connect(self) -> None:
        node = self._node
        if self._loading.ident is None and node.count_publishers(node.resolve_topic_name(TF_STATIC)):
            self._loading.start()
        if self._kind is not None and TF_STATIC not in node.inputs:
            node.listen(self._kind, TF_STATIC, self._receive, LATCHED, urgent=False)

    def _load(self) -> None:
        try:
            require_tf()
        except (SetupError, OSError) as error:
            self._node.warn_once(f"{TF_STATIC} cannot be read: {error}")
        else:
            self._kind = message_class(TF_MESSAGE)

    def _receive(self, message: Any) -> None:
        add_transforms(self.mounts, message)
        self._on_change()
