"""Estimation over many series."""
