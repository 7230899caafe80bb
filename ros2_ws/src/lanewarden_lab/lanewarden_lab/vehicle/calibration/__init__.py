"""`lanewarden calibrate`: the lens from chessboard pictures, and the mount from a straight drive."""
