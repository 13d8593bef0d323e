"""The measures, on integer arrays. Nothing here knows of files or models."""
