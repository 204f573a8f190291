"""The joints' operators, panel and handles."""
