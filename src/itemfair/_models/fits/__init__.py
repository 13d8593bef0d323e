"""From a split and a recipe to lists. All that decides a stored fit is reached from here."""
