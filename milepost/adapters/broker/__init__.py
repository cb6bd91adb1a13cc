"""An MQTT broker, and how a centre and its remote desks talk through it."""
