"""The actions that hold the joints' keys, arranged as the exporters need them."""
