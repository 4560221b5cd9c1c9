"""What every app shares: errors, and helpers for pages, the API and commands. It has no models."""
