"""What decides the light: the controller, inputs, live streams."""
