"""The closed sub-panels."""
