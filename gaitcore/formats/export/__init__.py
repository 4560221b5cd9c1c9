"""Writing the dataset layout. `trial` writes each trial's own files, and `study` those that describe them all."""
