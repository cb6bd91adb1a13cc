"""Decoders that live feeds and logs share. They open nothing themselves."""
