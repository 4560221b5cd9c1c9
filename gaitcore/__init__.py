"""The science of GaitSite: arrays in, dataclasses out, and no Django."""

__version__ = "0.1.0"
