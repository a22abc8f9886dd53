"""What both models stand on."""
