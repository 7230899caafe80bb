"""The nodes. Each only reads topics, calls a class of `lanewarden`, and publishes."""
