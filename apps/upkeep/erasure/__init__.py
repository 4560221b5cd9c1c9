"""Erasing a subject for good, when they withdraw their consent."""
