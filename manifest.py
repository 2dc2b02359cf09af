# Freezes the package into a firmware build: include() this beside the board's own manifest.
metadata(description="Drivers for MPS LED driver chips", version="0.1.0")
package("mpsled", base_path="firmware/lib")
