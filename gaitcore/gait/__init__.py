"""Gait events, the phases and strides that follow from them, and the methods that find them."""
