"""The site's settings, URLs and entry points."""
