"""The public face of joints and rigs, and the tools that pose and key them."""
