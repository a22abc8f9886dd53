"""What a Report estimates of status, and how sure it is."""
