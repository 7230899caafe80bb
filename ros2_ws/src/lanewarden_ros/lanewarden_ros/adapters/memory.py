"""What a restarted vehicle adapter remembers. It lasts as long as the `up` or `ros2 launch` that restarts it."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from lanewarden_ros.dds import SESSION_VARIABLE


@dataclass(frozen=True)
class Memory:
    armed: bool = False
    stopping: str = ""
    engaged: bool = False


class MemoryFile:
    def __init__(self) -> None:
        folder = os.environ.get(SESSION_VARIABLE)
        self._path = Path(folder, "vehicle_adapter.json") if folder else None
        self._kept: Memory | None = None

    def recall(self) -> Memory | None:
        if self._path is None or not self._path.exists():
            return None
        return Memory(**json.loads(self._path.read_text(encoding="utf-8")))

    def keep(self, memory: Memory) -> None:
        """Raises OSError. The older memory is then gone too, so that nothing is armed again by mistake."""
        if self._path is not None and memory != self._kept:
            self._kept, draft = memory, self._path.with_suffix(".new")
            try:
                draft.write_text(json.dumps(asdict(memory)), encoding="utf-8")
                draft.replace(self._path)
            except OSError:
                self._path.unlink(missing_ok=True)
                raise
