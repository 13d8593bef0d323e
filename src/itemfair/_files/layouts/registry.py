"""The layouts. Each name is a module here, and a value of options such as --run-layout."""

LAYOUTS = ["rows", "cells", "adjacency", "lists", "matrix"]
