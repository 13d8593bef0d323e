"""Tests and summaries over scores."""
