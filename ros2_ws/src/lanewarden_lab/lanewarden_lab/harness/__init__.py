"""Feeds a drive to the stack a cycle at a time: in this process, or through the real nodes over DDS."""
