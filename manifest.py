# Freezes the package into a firmware build: include() this beside the board's own manifest.
import runpy
from pathlib import Path

metadata(description="Drivers for MPS LED driver chips", version="0.1.0")
package("mpsled", base_path="firmware/lib")

# One more module records which source was frozen, for `mpsled flash` to compare with its own.
tool = runpy.run_path("tools/mpsled_tools/fingerprint.py")
record = Path("build/frozen", tool["MODULE"] + ".py")
text = f"SOURCE = {tool['fingerprint'](Path('firmware/lib/mpsled'))!r}\n"
if not record.exists() or record.read_text() != text:  # or every build would freeze anew
    record.parent.mkdir(parents=True, exist_ok=True)
    record.write_text(text)
module(record.name, base_path=str(record.parent))
