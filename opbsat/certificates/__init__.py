"""Independent checks: witnesses, LRAT proofs and the certificate file."""
