"""`lanewarden init`: a first config, from a bag or from the topics that are live."""
