"""Fractional cointegration."""
