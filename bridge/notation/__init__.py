"""The text notation: its grammar and its printers."""
