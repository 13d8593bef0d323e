"""NGCF."""
