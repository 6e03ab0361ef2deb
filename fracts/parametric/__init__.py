"""Estimators of fully specified ARFIMA models."""
