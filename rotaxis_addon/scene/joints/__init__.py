"""One joint: build, check, key, re-mount, remove and upgrade it. It knows of no relation."""
