"""What the overview, the explorer and the agreement page show, as plain data that pages and the API share."""
