"""The largest inputs that are read. Each is far above real use; docs/formats.md lists them."""

PAGE_PIXELS = 1_000_000_000
CLIP_PIXELS = 16_000_000
IMAGE_BYTES = 8 * 2**30
TEXT_BYTES = 512 * 2**20
CONFIG_BYTES = 2**20
ROWS = 2_000_000
FILES = 2_000_000
NESTING = 64
POLYGON_POINTS = 50_000
COORDINATE = 10_000_000
NAME_CHARACTERS = 500
