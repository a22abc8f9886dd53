"""The years of data: history, the patch, and the vulnerability that they leave to the future."""
