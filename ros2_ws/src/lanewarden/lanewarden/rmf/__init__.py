"""The Risk Mitigation Function: a safe stop for a driver who no longer responds."""
