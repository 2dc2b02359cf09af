from lamp_rig import lamp  # noqa: F401
