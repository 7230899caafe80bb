"""The stack and the simulator as machine code, which drives faster and gives the same results.

Only the lab's commands and their workers load it. The nodes, and a program that imports Lanewarden, run the sources.
"""
