"""What each part is, and the wanted state of one chip, sent in a safe order."""

# Each driver's module. This exports it from `mpsled`, and lets board files name it.
DRIVERS = {
    "MPQ3326B": "mpq3326",
    "MP3324": "mpq3326",
    "MPQ3324": "mpq3326",
    "MP3320A": "mp3320a",
    "MPQ7225": "mpq7225",
}
