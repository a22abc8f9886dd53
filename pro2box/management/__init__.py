"""What managers decide, in the same terms for either model."""
