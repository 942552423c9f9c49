"""Draw the manual's pictures, each with the command that its page shows."""

import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
SAMPLES = DOCS.parent / "sample_data"
PALETTE_SIZE = 128

WALK = "plot imu/trials/walk1 --merge --still-from imu/standing --calibrate"
RIGHT_KNEE = "--isb right-knee RThigh RShank"
COMMANDS = {
    "glitch.png": "plot glitch.csv --smooth --despike 15 --fill-gaps 15",
    "knee.png": f"{WALK} --zero-heading Pelvis=z {RIGHT_KNEE}",
    "cartwheel.png": "plot cartwheel.bvh --track Hips --smooth",
    "drift.png": "compare ground_truth.txt drone.bag --section-b /odom --by time"
    " --turn-world 0,0,-30 --tolerance 5",
}


def draw(picture: Path, command: str) -> None:
    """Run euler among the samples, and shrink its picture to a palette."""
    arguments = [*shlex.split(command), "-o", str(picture)]
    subprocess.run([sys.executable, "-m", "euler_cli", *arguments], cwd=SAMPLES, check=True)
    with Image.open(picture) as drawn:
        small = drawn.convert("RGB").quantize(PALETTE_SIZE, Image.Quantize.FASTOCTREE)
    small.save(picture, optimize=True)


if __name__ == "__main__":
    for name, command in COMMANDS.items():
        draw(DOCS / name, command)
