"""File formats. Every reader gives `Recording`s."""
