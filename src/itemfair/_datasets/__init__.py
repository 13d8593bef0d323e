"""Obtaining, filtering and splitting interaction data."""
