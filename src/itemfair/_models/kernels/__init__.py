"""The numeric kit that the fast models are built from."""
