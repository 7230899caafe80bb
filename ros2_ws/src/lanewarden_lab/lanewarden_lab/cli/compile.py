"""`lanewarden compile`."""


def compile_() -> None:
    """Compile the stack and the simulator, so that simulate, assess, search and measure drive faster."""
    from lanewarden_lab.compiled.cache import ensure_built

    print(f"Compiled: {ensure_built()}")
