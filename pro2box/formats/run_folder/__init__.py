"""The files of a PRO-2BOX run folder."""
