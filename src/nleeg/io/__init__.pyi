from .scorings.pairing import find_nights as find_nights
from .scorings.stages import stage_at as stage_at
from .shipped import SAMPLE_HYPNOGRAM as SAMPLE_HYPNOGRAM
from .shipped import SAMPLE_NIGHT as SAMPLE_NIGHT
from .tables.frames import read_columns as read_columns
