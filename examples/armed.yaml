# For a simulator only: the commands go out at once, with no shadow mode.
adapter: {type: native, start_armed: true}
