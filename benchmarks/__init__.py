"""Speed and memory, each beside a peer in the same run. The `accuracy_*` modules measure the methods."""
