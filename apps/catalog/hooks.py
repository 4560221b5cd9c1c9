"""How the apps above the catalog hear of its changes."""

from django.dispatch import Signal

trial_added = Signal()  # trial; sent inside the transaction that adds it
channels_changed = Signal()  # trial; sent once a correction to what its channels are has been committed
