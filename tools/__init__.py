"""Makes the generated pages and the pictures of the docs. Run each from a clone, as `python -m tools.NAME`."""
