"""What all kinds of file share: encodings, syntax, names, size limits and safe writing."""
