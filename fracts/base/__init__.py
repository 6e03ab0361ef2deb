"""Input checks, model and results bases, summaries and storage."""
