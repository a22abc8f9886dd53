"""Status as the assessment itself judges it: its benchmark, and its measure of F."""
