"""From trials to files: `planning` takes `snapshots`, `jobs` writes them, and `releases` keeps them."""
