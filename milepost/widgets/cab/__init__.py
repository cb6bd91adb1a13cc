"""The cab panel: what a driver sees and hears."""
