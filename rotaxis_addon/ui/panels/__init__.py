"""The sidebar's tab."""
