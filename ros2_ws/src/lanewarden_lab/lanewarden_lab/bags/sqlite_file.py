"""Reads one sqlite3 file of a ROS 2 bag, of any rosbag2 version."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path

from lanewarden.errors import InputError
from lanewarden_lab.bags.storage import Record, Storage, Topic, full_type_name

MAGIC = b"SQLite format 3\0"

_WHOLE = "typeof(timestamp) = 'integer' AND typeof(data) = 'blob'"  # rows in a half-written page are not


class SqliteFile(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            with closing(self._connect()) as database:
                declared = database.execute("SELECT id, name, type, serialization_format FROM topics").fetchall()
                definitions = _definitions(database)
                used = self._scan(database)
        except sqlite3.Error as error:
            raise InputError(f"{path.name} is not a readable ROS 2 bag: {error}") from error
        self._topics = {
            key: Topic(str(name), full_type_name(str(kind)), str(encoding), definitions.get(kind, ""))
            for key, name, kind, encoding in declared
            if key in used
        }
        self.topics = list(self._topics.values())

    def records(self, names: Collection[str]) -> Iterator[Record]:
        keys = [key for key, topic in self._topics.items() if topic.name in names]
        # The index of a damaged file may be gone; its rows are still in the order of their writing.
        table, order = ("messages NOT INDEXED", "id") if self.damage else ("messages", "timestamp, id")
        marks = ", ".join("?" * len(keys))
        query = (
            f"SELECT timestamp, topic_id, data FROM {table} WHERE topic_id IN ({marks}) AND {_WHOLE} ORDER BY {order}"
        )
        with closing(self._connect()) as database:
            try:
                for time_ns, key, data in database.execute(query, keys):
                    yield Record(time_ns, self._topics[key], data)
            except sqlite3.Error as error:
                self.damage = f"is damaged ({error})"

    def _connect(self) -> sqlite3.Connection:
        """Read-only, and leaving no file beside the bag unless the recorder left its write-ahead log there."""
        log = self.path.with_name(f"{self.path.name}-wal")
        mode = "mode=ro" if log.exists() and log.stat().st_size else "immutable=1"
        database = sqlite3.connect(f"{self.path.absolute().as_uri()}?{mode}", uri=True)
        database.execute("PRAGMA writable_schema = ON")  # lets SQLite open a file that is shorter than it claims
        return database

    def _scan(self, database: sqlite3.Connection) -> set[int]:
        used: set[int] = set()
        rows = database.execute(f"SELECT topic_id, timestamp FROM messages NOT INDEXED WHERE {_WHOLE}")
        try:
            for key, time_ns in rows:
                self.start_ns = min(self.start_ns, time_ns) if used else time_ns
                self.end_ns = max(self.end_ns, time_ns)
                used.add(key)
        except sqlite3.Error as error:
            self.damage = f"is damaged ({error})"
        return used


def _definitions(database: sqlite3.Connection) -> dict[str, str]:
    """Bags hold their message definitions from ROS 2 Iron on."""
    query = "SELECT topic_type, encoded_message_definition FROM message_definitions WHERE encoding = 'ros2msg'"
    try:
        return dict(database.execute(query).fetchall())
    except sqlite3.OperationalError:
        return {}
