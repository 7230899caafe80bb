"""Writes what a drive leaves behind: tables, summary, bag, report, and the lines on the terminal."""
