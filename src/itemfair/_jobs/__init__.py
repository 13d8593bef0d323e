"""One module for each kind of workflow job, run as python -m itemfair._jobs NAME."""
