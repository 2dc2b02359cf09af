"""The benchmark's jobs. Each module here has `JOBS`, which maps a name to a bench_rig.Job."""
