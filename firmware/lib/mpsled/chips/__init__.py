"""What each part is, and the wanted state of one chip, sent in a safe order."""

# Each driver's module. This exports it from `mpsled`, and lets board files name it.
DRIVERS = {
    "MPQ3326B": "i2c.mpq3326",
    "MP3324": "i2c.mp3324",
    "MPQ3324": "i2c.mp3324",
    "MP3320A": "i2c.mp3320a",
    "MPQ7225": "mpq7225",
}
