"""One archive that holds the whole site, whichever database it runs on."""
