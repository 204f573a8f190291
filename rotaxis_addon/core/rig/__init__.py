"""A rig as a plain value: its joints and relations, and how it moves."""
