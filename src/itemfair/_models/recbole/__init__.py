"""All that knows RecBole's internals and its files."""
