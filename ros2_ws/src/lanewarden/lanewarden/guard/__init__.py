"""The guard: in charge from the first doubt about the driver until they respond, or the stop begins."""
