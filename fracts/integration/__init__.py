"""Tests on the order of integration."""
