"""Emergency lane keeping: the departure warning (LDWS) and corrective steering (CSF, CDCF)."""
